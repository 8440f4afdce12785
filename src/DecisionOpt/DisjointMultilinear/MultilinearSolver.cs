using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Takes a <see cref="MultilinearModel"/> through validation, its blocks and a search to a rechecked result.</summary>
internal sealed class MultilinearSolver(MultilinearModel model, SolveContext context)
{
    private readonly IReadOnlyList<Variable> _variables = model.AllVariables;
    private readonly Objective _objective = model.Objective
        ?? throw new ModelException("The model has no objective. Call Minimize or Maximize.");

    public MultilinearResult Solve(PolarCutSearch? cuts)
    {
        try
        {
            var monomials = ReadObjective();
            var constraints = LinearConstraints.Of(model).Build();
            if (Partition.Of(constraints, column => _variables[column].Name, context) is not { } partition)
            {
                return new(model, Verdicts.Infeasible(constraints, row => model.Constraints[row].Name, _variables, context), context);
            }

            var problem = new BlockProblem(partition.Region, monomials.WithCheckpoints(context).Select(term => ToTerm(term, partition)));
            if (FindRunaway(problem, partition, constraints) is { } unbounded)
            {
                return new(model, unbounded, context);
            }

            var found = Search(Confinement.Of(problem, context), cuts);
            return new(model, Verify(found, partition.ToColumns(found.Point)), context)
            {
                Blocks =
                    [.. _variables.GroupBy(v => partition.Region.BlockOf[partition.PositionOf[v.Index]]).Select(block => block.ToArray())],
                Nodes = found.Nodes,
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
        if (_variables.FirstOrDefault(variable => variable.IsInteger) is { } whole)
        {
            throw ModelException.Of(
                $"Variable '{whole.Name}' is an integer, but a multilinear model is continuous. Drop that requirement.");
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

    private BlockTerm ToTerm(Monomial monomial, Partition partition)
    {
        var region = partition.Region;
        var (coefficient, factors) = (monomial.Coefficient, new List<(int Position, int Column)>());
        foreach (var column in monomial.Symbols)
        {
            var position = partition.PositionOf[column];
            if (region.Least(position) == region.Most(position))
            {
                coefficient *= region.Least(position);
            }
            else
            {
                factors.Add((position, column));
            }
        }

        factors.Sort();
        for (var k = 0; k < factors.Count && factors.Count > 1; k++)
        {
            var (position, column) = factors[k];
            if (k > 0 && region.BlockOf[factors[k - 1].Position] == region.BlockOf[position])
            {
                throw SameBlock(_variables[factors[k - 1].Column], _variables[column]);
            }

            if (!double.IsFinite(region.Most(position) - region.Least(position)))
            {
                var side = double.IsFinite(region.Least(position)) ? "above" : "below";
                throw ModelException.Of(
                    $"'{_variables[column].Name}' is a factor of a product, but nothing bounds it from {side}. Give it a bound.");
            }
        }

        return new BlockTerm(coefficient, [.. factors.Select(factor => factor.Position)]);
    }

    private static ModelException SameBlock(Variable first, Variable second) => new(
        (ReferenceEquals(first, second)
            ? $"The objective multiplies '{first.Name}' by itself"
            : $"The objective multiplies '{first.Name}' by '{second.Name}', and constraints join the two in one block")
        + ", but each factor of a product must come from a different block. Separate them, or use a ProgramModel for a local optimum.");

    /// <summary>Factors are bounded, so only the linear terms can fall along a ray, and the gradient at any one point finds it.</summary>
    private Outcome? FindRunaway(BlockProblem problem, Partition partition, LinearProblem constraints)
    {
        var (region, oracle) = (problem.Region, new LinearOracle(context));
        var (start, gradient) = (region.StartingPoint(), new double[region.Size]);
        for (var b = 0; b < region.Blocks.Length; b++)
        {
            if (region.Blocks[b] is { IsBounded: false } block
                && double.IsNegativeInfinity(oracle.Minimize(block, problem.Gradient(start, b, gradient), new double[block.Size])))
            {
                var verdict = context.Solve(constraints with { Cost = partition.ToColumns(gradient) });
                return verdict.Status == SolveStatus.Unbounded
                    ? Outcome.From(verdict, _objective.Sign, _variables)
                    : Verdicts.Stopped(context.ReasonOr(LimitReason.Numerical));
            }
        }

        return null;
    }

    private Minimum Search(BlockProblem problem, PolarCutSearch? cuts)
    {
        var (sign, stage) = (_objective.Sign, cuts is null ? "branch and bound" : "polar cuts");
        var settings = SearchSettings.For(context, problem.Magnitude) with
        {
            Report = (nodes, value, bound) => context.Report(stage, nodes, sign * value, sign * bound),
        };
        var found = LessRounding(GlobalSearch.Minimize(problem, settings, cuts is null ? null : cuts.Minimize), problem);
        if (found.Limit == LimitReason.None && !context.IsProven(found.Value, found.Bound))
        {
            found = found.Then(LessRounding(GlobalSearch.Minimize(problem, settings.TightenedFor(found.Value)), problem));
        }

        settings.Report(found.Nodes, found.Value, found.Bound);
        return found;
    }

    /// <summary>Products that cancel, as those of variables far from zero do, leave their rounding in each value compared.</summary>
    private static Minimum LessRounding(Minimum found, BlockProblem problem) =>
        found with { Bound = found.Bound - (2e-16 * problem.Terms.Sum(term => Math.Abs(term.At(found.Point)))) };

    private Outcome Verify(Minimum found, double[] point)
    {
        var violation = model.Constraints.Select(constraint => Recheck.Violation(constraint.Relation, point))
            .Append(Recheck.Violation(_variables, point)).Max();
        var outcome = Verdicts.Stopped(found.Limit) with { Bound = _objective.Sign * found.Bound, Notes = Verdicts.NotesOn(context) };
        if (!(violation <= context.Options.FeasibilityTolerance))
        {
            return outcome;
        }

        // The result demotes this claim if the bound is not within the gap.
        return outcome with { Status = SolveStatus.Optimal, Objective = Evaluation.Of(_objective.Expression, point), Point = point };
    }
}
