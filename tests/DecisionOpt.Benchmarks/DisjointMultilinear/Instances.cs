using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Benchmarks.DisjointMultilinear;

/// <summary>Seeded disjoint programs and decision trees.</summary>
internal static class Instances
{
    /// <summary>Blocks in unit cubes cut by dense rows, with a term for nearly every way to take one variable of each block.</summary>
    public static MultilinearModel Dense(int blocks, int size, int rows, int seed)
    {
        var (random, model) = (new Random(seed), new MultilinearModel());
        var parts = Enumerable.Range(0, blocks).Select(block => model.AddVariables($"x{block}", size, 0, 1)).ToList();
        foreach (var part in parts.SelectMany(part => Enumerable.Repeat(part, rows)))
        {
            double[] row = [.. part.Select(_ => (double)random.Next(-4, 10))];
            model.Require(part.Dot(row) <= Math.Max(1, Math.Floor(0.3 * row.Where(a => a > 0).Sum())));
        }

        var products = parts.Skip(1)
            .Aggregate(parts[0].Cast<Expression>(), (terms, part) => terms.SelectMany(term => part.Select(x => term * x)));
        model.Minimize(products.Concat(model.Variables).Sum(term => random.Next(-9, 10) * term));
        return model;
    }

    /// <summary>Full trees with ranges about a hidden truth, and comparisons that the truth meets but the ranges do not settle.</summary>
    public static DecisionModel Trees(int alternatives, int[] widths, int criteria, int comparisons, int probabilityLinks, int seed)
    {
        var (random, model, truth) = (new Random(seed), new DecisionModel(), new Dictionary<string, double>());
        foreach (var (k, weight) in Shares(criteria).Index())
        {
            model.AddCriterion($"k{k}", About($"w.k{k}", weight, 0.12));
        }

        for (var a = 0; a < alternatives; a++)
        {
            model.AddAlternative($"A{a}", Grow($"A{a}", 0));
        }

        Compare(model.Variables.Where(variable => variable.Name[0] == 'u').ToArray(), comparisons);
        foreach (var level in model.Variables.Where(variable => variable.Name[0] == 'p').GroupBy(variable => variable.Name.Count('.')))
        {
            Compare([.. level], probabilityLinks);
        }

        return model;

        double[] Shares(int count)
        {
            double[] raw = [.. Enumerable.Range(0, count).Select(_ => 0.3 + random.NextDouble())];
            return Array.ConvertAll(raw, share => share / raw.Sum());
        }

        Estimate About(string name, double value, double spread)
        {
            truth[name] = value;
            return (Math.Max(0, Math.Round(value - Reach(), 3)), Math.Min(1, Math.Round(value + Reach(), 3)));
            double Reach() => spread * (0.3 + (0.7 * random.NextDouble()));
        }

        Tree Leaf(string path) => Tree.Utility(About($"u.{path}", random.NextDouble(), 0.25));

        Tree Grow(string path, int depth) => depth < widths.Length
            ? Tree.Chance(Shares(widths[depth]).Select((share, e) =>
                Tree.Branch($"e{e}", About($"p.{path}.e{e}", share, 0.5 / Math.Max(4, widths[depth])), Grow($"{path}.e{e}", depth + 1))))
            : criteria > 0
                ? Tree.Criteria(Enumerable.Range(0, criteria).Select(k => Tree.Branch($"k{k}", Leaf($"{path}.k{k}"))))
                : Leaf(path);

        void Compare(Variable[] variables, int count)
        {
            for (var (made, tries) = (0, 0); made < count && tries < 100 * count; tries++)
            {
                var (more, less) = (variables[random.Next(variables.Length)], variables[random.Next(variables.Length)]);
                if (truth[more.Name] > truth[less.Name] && more.Lower < less.Upper)
                {
                    model.Require(more >= less);
                    made++;
                }
            }
        }
    }
}
