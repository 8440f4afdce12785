using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers.Simplex;

/// <summary>
/// One ray of the cone that a basis spans at its vertex v. Every x of the polytope is v + Σ t·direction over the rays, with t ≥ 0.
/// </summary>
/// <param name="Direction">The change of x for a unit of t.</param>
/// <param name="Normal">Gives t = normal · (x − v).</param>
/// <param name="Length">The t at which the ray leaves the polytope: zero for some rays of a degenerate vertex.</param>
internal sealed record Edge(double[] Direction, double[] Normal, double Length)
{
    /// <summary>The rays at a tableau's vertex. They span the polytope's equalities; a line that it contains is left out.</summary>
    public static List<Edge> AllAt(Tableau tableau, Polytope polytope)
    {
        var edges = new List<Edge>();
        for (var column = 0; column < tableau.Columns; column++)
        {
            var v = tableau.Nonbasic[column];
            var sign = (tableau.Value[v] <= tableau.Lower[v] ? 1 : 0) - (tableau.Value[v] >= tableau.Upper[v] ? 1 : 0);
            if (sign != 0)
            {
                edges.Add(Along(tableau, polytope, column, sign));
            }
        }

        return edges;
    }

    private static Edge Along(Tableau t, Polytope polytope, int column, int sign)
    {
        var entering = t.Nonbasic[column];
        var (direction, normal) = (new double[t.Columns], new double[t.Columns]);
        if (entering < t.Columns)
        {
            (direction[entering], normal[entering]) = (sign * t.Scale[entering], sign / t.Scale[entering]);
        }
        else
        {
            Dense.AddScaled(normal, sign / t.Scale[entering], polytope.Rows[entering - t.Columns].Coefficients);
        }

        var length = t.Upper[entering] - t.Lower[entering];
        for (var i = 0; i < t.Rows; i++)
        {
            var (v, rate) = (t.Basic[i], sign * t[i, column]);
            if (v < t.Columns)
            {
                direction[v] = rate * t.Scale[v];
            }

            if (Math.Abs(rate) > Tableau.Negligible)
            {
                length = Math.Min(length, Math.Max(0, ((rate > 0 ? t.Upper[v] : t.Lower[v]) - t.Value[v]) / rate));
            }
        }

        return new Edge(direction, normal, length);
    }
}
