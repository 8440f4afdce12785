using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Formats;

/// <summary>
/// Reads one decision model. A part with a mistake gets a stand-in, so that the rest of its tree is still checked.
/// </summary>
internal sealed class DecisionReader
{
    private static readonly string[] Kinds = ["utility", "chance", "criteria", "choice"];
    private static readonly string[] BranchKeys = ["probability", .. Kinds];

    private readonly DecisionModel _model = new();

    /// <summary>
    /// The criteria as the first node that lists them has them. Later nodes are checked against these.
    /// </summary>
    private string[]? _criteria;

    /// <summary>False once a mistake has cost some names, whose uses in statements would only repeat it.</summary>
    private bool _hasAllNames = true;

    public DecisionModel Read(Fields file)
    {
        var section = file.Required("alternatives");
        var trees = section.AsMap().ConvertAll(entry => (Entry: entry, Tree: ReadNode(entry, Kinds, out _)));
        if (trees.Count == 0)
        {
            section.Report("There are no alternatives. Add at least one.");
        }

        ReadCriteria(file["weights"]);
        foreach (var (entry, tree) in trees)
        {
            _hasAllNames &= entry.Try(() => _model.AddAlternative(entry.Key, tree));
        }

        if (_hasAllNames)
        {
            var scope = new Scope();
            foreach (var variable in _model.Variables)
            {
                scope.Add(variable.Name, variable);
            }

            file.Self.Try(() => ReadRanking(file["ranking"], file["surrogate"]));
            Sections.ReadConstraints(file["statements"], scope, (relation, name, _) => _model.Require(relation, name));
            file["security"]?.Try(() => ReadSecurity(file["security"]!.AsObject("level", "criterion")));
        }

        return _model;
    }

    private static Estimate ReadEstimate(Field field) => field switch
    {
        { IsList: false } => field.AsNumber(),
        _ when field.AsNumbers() is [var low, var high] => new Estimate(low, high),
        _ => throw field.Fail("A range must be a list of two numbers, [low, high]."),
    };

    private Tree ReadNode(Field field, string[] keys, out Field? probability)
    {
        var tree = Tree.Utility(0);
        Field? given = null;
        _hasAllNames &= field.Try(() =>
        {
            var node = field.AsObject(keys);
            given = node["probability"];
            var (kind, body) = node.OneOf(Kinds);
            if (kind == "utility")
            {
                body.Try(() => tree = Tree.Utility(ReadEstimate(body)));
                return;
            }

            var entries = body.AsMap();
            _criteria ??= kind == "criteria" && entries.Count > 0 ? [.. entries.Select(entry => entry.Key)] : null;
            var branches = entries.ConvertAll(entry => ReadBranch(entry, kind == "chance" ? BranchKeys : Kinds));
            tree = kind switch
            {
                "chance" => Tree.Chance(branches),
                "criteria" => Tree.Criteria(branches),
                _ => Tree.Choice(branches),
            };
        });
        probability = given;
        return tree;
    }

    private TreeBranch ReadBranch(Field entry, string[] keys)
    {
        var tree = ReadNode(entry, keys, out var probability);
        var branch = Tree.Branch(entry.Key, tree);
        probability?.Try(() => branch = Tree.Branch(entry.Key, ReadEstimate(probability), tree));
        return branch;
    }

    private void ReadCriteria(Field? weights)
    {
        weights?.Try(() => weights.AsMap().ForEach(entry => entry.Try(() =>
        {
            if (_criteria?.Contains(entry.Key) is not true)
            {
                throw _hasAllNames
                    ? entry.Fail(
                        $"No tree has the criterion '{Spelling.Excerpt(entry.Key)}'."
                        + Spelling.Suggest(entry.Key, _criteria ?? []))
                    : new AlreadyReportedException();
            }

            _model.AddCriterion(entry.Key, ReadEstimate(entry));
        })));
        var unweighted = (_criteria ?? []).Except(_model.Weights.Keys);
        foreach (string name in unweighted.Where(name => !string.IsNullOrWhiteSpace(name)))
        {
            _model.AddCriterion(name);
        }
    }

    private void ReadRanking(Field? ranking, Field? surrogate)
    {
        var kind = surrogate?.AsWord("none", "rank-order-centroid", "rank-sum") switch
        {
            "rank-order-centroid" => SurrogateWeights.RankOrderCentroid,
            "rank-sum" => SurrogateWeights.RankSum,
            _ => SurrogateWeights.None,
        };
        if (ranking is null && kind != SurrogateWeights.None)
        {
            throw surrogate!.Fail(
                "Surrogate weights need the key 'ranking', with the criteria in order of importance.");
        }

        ranking?.Try(() => _model.RankCriteria(ranking.AsList().Select(item => item.AsText()), kind));
    }

    private void ReadSecurity(Fields security) => _model.SetSecurityLevel(
        security.Required("level").AsNumber(),
        (_criteria is null ? security["criterion"] : security.Required("criterion"))?.AsText());
}
