using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Takes a <see cref="MultilinearModel"/> through its blocks and a search to a rechecked result.</summary>
internal sealed class MultilinearSolver(MultilinearModel model, SolveContext context)
{
    /// <summary>The relative error of a double.</summary>
    private const double LastPlace = 2.2e-16;

    private readonly IReadOnlyList<Variable> _variables = model.AllVariables;
    private readonly Objective _objective = model.Objective
        ?? throw new ModelException("The model has no objective. Call Minimize or Maximize.");

    public MultilinearResult Solve(PolarCutSearch? cuts)
    {
        try
        {
            var monomials = ReadObjective();
            var constraints = new Lowering(_variables).AddLinearConstraints(model.Constraints).Linear.Build();
            if (Partition.Of(constraints, column => _variables[column].Name, context) is not { } partition)
            {
                var verdict = Verdicts.Infeasible(constraints, i => model.Constraints[i].Name, _variables, context);
                return new(model, verdict, context);
            }

            var terms = monomials.WithCheckpoints(context).Select(monomial => ToTerm(monomial, partition)).ToList();
            var problem = new BlockProblem(partition.Region, terms.WithCheckpoints(context));
            if (FindRay(problem, partition, constraints) is { } unbounded)
            {
                return new(model, unbounded, context);
            }

            var found = Search(PenaltyBounds.Tighten(problem, context), terms, cuts);
            var blocks = _variables.GroupBy(variable => partition.Region.BlockOf[partition.PositionOf[variable.Index]]);
            var point = Polish(found, problem);
            return new(model, Verify(found, partition.ToColumns(point), constraints), context)
            {
                Blocks = [.. blocks.Select(block => block.ToArray())],
                Cuts = cuts?.Cuts ?? 0,
            };
        }
        catch (SolveStoppedException stop)
        {
            return new(model, Verdicts.Stopped(stop.Reason), context);
        }
    }

    private List<Monomial> ReadObjective()
    {
        if (_variables.FirstOrDefault(variable => variable.IsInteger) is { } integer)
        {
            throw new ModelException(
                $"Variable '{integer.Name}' is an integer, but a multilinear model is continuous. "
                + "Drop that requirement.");
        }

        if (Polynomial.TryFrom(_objective.AsMinimization, context: context) is not { } polynomial)
        {
            context.Checkpoint();
            throw new ModelException(
                $"The objective '{ExpressionText.Brief(_objective.Expression)}' is not a sum of products of variables. "
                + "Use only +, - and *, or use a ProgramModel.");
        }

        List<Monomial> monomials = [.. polynomial.Monomials];
        monomials.ForEach(monomial => LinearProblem.CheckCoefficients(monomial.Coefficient));
        return monomials;
    }

    /// <summary>A monomial with its fixed variables multiplied in, checked to be a disjoint product.</summary>
    private BlockTerm ToTerm(Monomial monomial, Partition partition)
    {
        var region = partition.Region;
        var coefficient = monomial.Coefficient;
        var factors = new List<int>();
        foreach (var column in monomial.Symbols)
        {
            var position = partition.PositionOf[column];
            if (region.IsFixed(position))
            {
                coefficient *= region.Least(position);
            }
            else
            {
                factors.Add(position);
            }
        }

        factors.Sort();
        for (var k = 0; k < factors.Count && factors.Count > 1; k++)
        {
            if (k > 0 && region.BlockOf[factors[k - 1]] == region.BlockOf[factors[k]])
            {
                throw SameBlock(NameAt(factors[k - 1]), NameAt(factors[k]));
            }

            if (!double.IsFinite(region.Most(factors[k]) - region.Least(factors[k])))
            {
                var side = double.IsFinite(region.Least(factors[k])) ? "above" : "below";
                throw new ModelException(
                    $"'{NameAt(factors[k])}' is a factor of a product, but nothing bounds it from {side}. "
                    + "Give it a bound.");
            }
        }

        return new BlockTerm(coefficient, [.. factors]);

        string NameAt(int position) => _variables[Array.IndexOf(partition.PositionOf, position)].Name;
    }

    private static ModelException SameBlock(string first, string second) => new(
        $"The objective multiplies '{first}' by "
        + (first == second ? "itself" : $"'{second}', and constraints join the two in one block")
        + ", but each factor of a product must come from a different block. "
        + "Separate them, or use a ProgramModel for a local optimum.");

    /// <summary>Factors are bounded, so only linear terms can fall along a ray.</summary>
    private Outcome? FindRay(BlockProblem problem, Partition partition, LinearProblem constraints)
    {
        if (Array.TrueForAll(problem.Region.Blocks, block => block.IsBounded))
        {
            return null;
        }

        var verdict = context.Solve(constraints with { Cost = partition.ToColumns(problem.LoneCosts()) });
        return verdict.Status == SolveStatus.Unbounded
            ? Outcome.From(verdict, _objective.Sign, _variables) with { Route = Routes.LinearProgram.Describe() }
            : null;
    }

    private Minimum<double[]> Search(BlockProblem problem, List<BlockTerm> terms, PolarCutSearch? cuts)
    {
        var sign = _objective.Sign;
        var stage = cuts is null ? "branch and bound" : "polar cuts";
        var settings = SearchSettings.For(context, problem.Magnitude) with
        {
            Report = (nodes, value, bound) => context.Report(stage, nodes, sign * value, sign * bound),
        };
        var found = LessRounding(GlobalSearch.Minimize(problem, settings, cuts is null ? null : cuts.Minimize));
        if (found.Limit is LimitReason.None or LimitReason.Numerical && !context.IsProven(found.Value, found.Bound))
        {
            found = found.Then(LessRounding(GlobalSearch.Minimize(problem, settings.TightenedFor(found.Value))));
        }

        settings.Report(context.Tally.ToStatistics(stage).Nodes, found.Value, found.Bound);
        return found;

        Minimum<double[]> LessRounding(Minimum<double[]> minimum) =>
            minimum with { Bound = minimum.Bound - RoundingAt(minimum.Point, terms, problem.Region) };
    }

    /// <summary>How far rounding may have raised the bound of a search that ended at a point.</summary>
    /// <remarks>
    /// The value and the bound there are each good to the last place of each term. Another point can have a value as
    /// small and yet huge terms, if they cancel; so its error is that of the lesser of all positive and all negative
    /// terms. That counts when it drowns the smallest term. Ranges are cut to a thousand units here, since loose bounds
    /// blur nothing.
    /// </remarks>
    private double RoundingAt(double[] point, List<BlockTerm> terms, BlockRegion region)
    {
        double here = 0, positive = 0, negative = 0;
        var sizes = new MagnitudeRange();
        foreach (var term in terms)
        {
            var range = term.RangeOver(region, reach: Block.Headroom);
            here += Math.Abs(term.At(point));
            positive += Math.Max(0, range.Upper);
            negative += Math.Max(0, -range.Lower);
            sizes.Include(Math.Max(range.Upper, -range.Lower));
        }

        var elsewhere = LastPlace * Math.Min(positive, negative);
        return Math.Max(2 * LastPlace * here, elsewhere > context.Options.Gap * sizes.Smallest ? elsewhere : 0);
    }

    /// <summary>The point, refined if huge terms would magnify the simplex method's rounding past the gap.</summary>
    private double[] Polish(Minimum<double[]> found, BlockProblem problem)
    {
        var region = problem.Region;
        double[] point = [.. found.Point], gradient = new double[region.Size];
        var error = Tolerance.Residue * problem.Terms.Sum(term => Math.Abs(term.At(point)));
        var isSensitive = error > context.Gap.ToleranceAt(found.Value);
        foreach (var (b, block) in region.Blocks.Index().Where(entry => isSensitive && !entry.Item.IsSortable))
        {
            double[] part = [.. region.Part(point, b)], cost = [.. problem.Gradient(point, b, gradient)];
            block.Polytope.Refine(part, cost, block.Units, context).CopyTo(region.Part(point, b));
        }

        return [.. point.Select((value, j) => region.IsFixed(j) ? region.Least(j) : value)];
    }

    /// <summary>Claims an optimum. The result demotes the claim if the point fails or the gap is open.</summary>
    private Outcome Verify(Minimum<double[]> found, double[] point, LinearProblem constraints)
    {
        constraints.Snap(point);
        point = new FeasibilityRepair(constraints, _ => [], isConvex: true, context).Repair(point, out _) ?? point;
        return new Outcome
        {
            Status = SolveStatus.Optimal,
            Limit = found.Limit,
            Objective = Recheck.ActivityOf(_objective.Expression, point).Value,
            Bound = _objective.Sign * found.Bound,
            Point = point,
            Recheck = new Recheck(context).Add(_variables, point).Add(model.Constraints, point),
            Route = found.Routes.Describe(),
        };
    }
}
