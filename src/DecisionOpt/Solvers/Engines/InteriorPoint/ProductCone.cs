namespace DecisionOpt.Solvers;

/// <summary>The cone of a <see cref="StandardForm"/>: equalities, inequalities, then second-order cones.</summary>
/// <remarks>An equality has s = 0, a free multiplier and W = 0. An inequality has s, z ≥ 0 and W² = s/z.</remarks>
internal sealed class ProductCone
{
    private readonly int _first;
    private readonly int _end;
    private readonly double[] _ratios;

    public ProductCone(StandardForm form)
    {
        _first = form.Equalities;
        _end = form.Equalities + form.Inequalities;
        _ratios = new double[_end];
        int row = _end;
        Cones = Array.ConvertAll(form.ConeSizes, size => new SecondOrderCone((row += size) - size, size));
        Weight = form.Inequalities + Cones.Sum(cone => cone.Weight);
    }

    public SecondOrderCone[] Cones { get; }

    /// <summary>W² for each linear row.</summary>
    public ReadOnlySpan<double> Ratios => _ratios;

    /// <summary>On the central path, sᵀz is this many times μ.</summary>
    public double Weight { get; }

    /// <summary>The number of inequalities and second-order cones.</summary>
    private int Count => _end - _first + Cones.Length;

    /// <summary>v ← v + amount · c, where s = z = c lies on the central path at μ = 1.</summary>
    public void AddCenter(Span<double> v, double amount)
    {
        for (int i = _first; i < _end; i++)
        {
            v[i] += amount;
        }

        foreach (var cone in Cones)
        {
            v[cone.Rows.Start] += amount * Math.Sqrt(cone.Weight);
        }
    }

    /// <summary>Moves a vector along c until it lies well inside the cone.</summary>
    public void MoveInside(Span<double> v)
    {
        double least = double.PositiveInfinity, total = 0;
        for (int k = 0; k < Count; k++)
        {
            int i = _first + k;
            double margin = i < _end ? v[i] : SecondOrderCone.Margin(v[Cones[i - _end].Rows]);
            least = Math.Min(least, margin);
            total += Math.Max(margin, 0);
        }

        // Two moves, because in one a small margin would be lost in the rounding of a large deficit.
        AddCenter(v, Math.Max(0, -least));
        AddCenter(v, Math.Max(0, Math.Max(1, 0.1 * total / Count) - Math.Max(0, least)));
    }

    /// <summary>Computes the scaling. Returns false if rounding has put s or z on the boundary.</summary>
    public bool Scale(ReadOnlySpan<double> s, ReadOnlySpan<double> z)
    {
        for (int i = _first; i < _end; i++)
        {
            _ratios[i] = s[i] / z[i];
        }

        foreach (var cone in Cones)
        {
            if (!cone.Scale(s[cone.Rows], z[cone.Rows]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>target ← target + W²·v.</summary>
    public void AddWSquared(Span<double> target, ReadOnlySpan<double> v)
    {
        for (int i = _first; i < _end; i++)
        {
            target[i] += _ratios[i] * v[i];
        }

        foreach (var cone in Cones)
        {
            cone.AddWSquared(target[cone.Rows], v[cone.Rows]);
        }
    }

    /// <inheritdoc cref="SecondOrderCone.Correct"/>
    public void Correct(Span<double> result, Iterate at, Iterate step, double trust, double target)
    {
        ReadOnlySpan<double> z = at.Z, ds = step.S, dz = step.Z;
        for (int i = _first; i < _end; i++)
        {
            result[i] = (trust * ds[i] * dz[i] - target) / z[i];
        }

        foreach (var cone in Cones)
        {
            cone.Correct(result[cone.Rows], ds[cone.Rows], dz[cone.Rows], trust, target);
        }
    }

    /// <summary>The longest step from an inner point along a direction that stays in the cone, up to a limit.</summary>
    public double MaxStep(ReadOnlySpan<double> v, ReadOnlySpan<double> direction, double limit)
    {
        for (int i = _first; i < _end; i++)
        {
            if (v[i] + limit * direction[i] < 0)
            {
                limit = -v[i] / direction[i];
            }
        }

        foreach (var cone in Cones)
        {
            limit = Math.Min(limit, cone.MaxStep(v[cone.Rows], direction[cone.Rows]));
        }

        return limit;
    }
}
