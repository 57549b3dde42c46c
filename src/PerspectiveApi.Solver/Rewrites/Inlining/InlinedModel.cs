using System.Collections.Immutable;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// A model without the variables and cones that a modelling tool has made for its squares, norms, powers and losses. It has the same optimum,
/// and each of its solutions gives one of the model as it was sent, with the duals of all that one's rows.
/// </summary>
internal sealed class InlinedModel
{
    /// <summary>Each round removes one level of helpers. A logistic loss has two, and a cap on a norm of norms has three.</summary>
    private const int MostRounds = 8;

    /// <summary>No special engine takes more nonlinear rows.</summary>
    private const int MostCurvedRows = 8;

    private readonly Model sent;
    private readonly WayBack wayBack = new();
    private int[] kept = [];

    /// <summary>The variables as they were sent, and those that a rewrite has added.</summary>
    private int allVariables;

    private InlinedModel(Model sent) => Model = this.sent = sent;

    public Model Model { get; private set; }

    /// <summary>Where the cost is only w·‖x‖, this is w, and the cost of <see cref="Model"/> is ‖x‖².</summary>
    public double? NormWeight { get; private set; }

    /// <summary>Whether its cost and its variables are those of the model as it was sent, so that a box of one is a box of the other.</summary>
    public bool KeepsMeanings { get; private set; }

    /// <summary>Whether a tower of cones became a power.</summary>
    public bool HadTowers { get; private set; }

    /// <summary>Null when the model has no such helpers, or would keep too many cones.</summary>
    public static InlinedModel? Find(Model sent)
    {
        var inlined = new InlinedModel(sent);
        if (!sent.Constraints.NonlinearParts.IsEmpty && !inlined.TryRemoveCones())
            return null;
        for (var round = 0; round < MostRounds && DefinedVariables.Replace(inlined.Model, inlined.wayBack) is { } shorter; round++)
            inlined.Model = shorter;
        var restated = Positions.Restate(inlined.Model, inlined.wayBack);
        inlined.KeepsMeanings = restated is null && inlined.NormWeight is null;
        inlined.Model = restated ?? inlined.Model;
        if (ReferenceEquals(inlined.Model, sent) || inlined.wayBack.Removed.Count == sent.Variables.Count)
            return null;
        inlined.Renumber();
        inlined.Model = SharedQuadratic.Share(inlined.Model);
        return inlined;
    }

    /// <summary>A start of the model as it was sent, as one of <see cref="Model"/>.</summary>
    public Dictionary<string, double> RestateStart(IReadOnlyDictionary<string, double> given)
    {
        var start = given.ToDictionary();
        wayBack.StartSteps.ForEach(step => step(start));
        foreach (var variable in wayBack.Removed)
            start.Remove(sent.Variables.Names[variable]);
        return start;
    }

    /// <summary>The variables of the model as it was sent.</summary>
    public double[] RestoreValues(double[] values)
    {
        var whole = new double[allVariables];
        for (var variable = 0; variable < kept.Length; variable++)
            whole[kept[variable]] = values[variable];
        wayBack.RestoreValues(whole);
        return whole[..sent.Variables.Count];
    }

    /// <param name="restored">From <see cref="RestoreValues"/>.</param>
    public Dictionary<string, double> RestoreDuals(Dictionary<string, double> duals, double[] restored)
    {
        var whole = new Dictionary<string, double>(duals);
        wayBack.RestoreDuals(restored, whole);
        return sent.Constraints.Names.Where(row => double.IsFinite(WayBack.DualOf(whole, row))).ToDictionary(row => row, row => whole[row] + 0.0);
    }

    /// <summary>False when too many nonlinear rows are left.</summary>
    private bool TryRemoveCones()
    {
        var back = new WayBack();
        var draft = new ConeDraft(sent, back);
        var hasChanged = HadTowers = PowerTowers.Collapse(draft);
        for (var round = 0; round < MostRounds && (ConeRows.Simplify(draft) | new EpigraphVariables(draft).Replace()); round++)
            hasChanged = true;
        if (draft.CurvedRowCount > MostCurvedRows)
            return false;
        if (!hasChanged)
            return true;
        new PowersOfSizes(draft).Rewrite();
        SquareLoneNorm(draft);
        Model = draft.Build((terms, factor) => terms.ToFunction(factor));
        wayBack.Removed.UnionWith(back.Removed);
        wayBack.AddValues(back.RestoreValues);
        wayBack.AddDuals(back.RestoreDuals);
        return true;
    }

    private void SquareLoneNorm(ConeDraft draft)
    {
        if (draft[ConeDraft.Cost] is not { Constant: 0, Linear: [], Curved: [( > 0 and var weight, Term.Norm { Squares: var squares })] })
            return;
        NormWeight = weight;
        draft[ConeDraft.Cost] = squares;
        draft.WayBack.AddDuals((values, duals) =>
        {
            var slope = weight / (2 * Math.Sqrt(squares.ToFunction().Evaluate(values).Value));
            foreach (var row in duals.Keys.ToList())
                duals[row] *= slope;
        });
    }

    /// <summary>Leaves the removed variables out. The others keep their order.</summary>
    private void Renumber()
    {
        allVariables = Model.Variables.Count;
        kept = [.. Enumerable.Range(0, allVariables).Except(wayBack.Removed)];
        var places = new int[allVariables];
        Array.Fill(places, -1);
        for (var place = 0; place < kept.Length; place++)
            places[kept[place]] = place;

        ImmutableArray<int> Moved(ImmutableArray<int> variables) => ImmutableArray.CreateRange(variables, variable => places[variable]);
        Instruction MovedStep(Instruction step) => step.Operation == Operation.Variable ? step with { Variable = places[step.Variable] } : step;
        Quadratic MovedQuadratic(Quadratic quadratic) => quadratic switch
        {
            SparseQuadratic sparse => sparse with { First = Moved(sparse.First), Second = Moved(sparse.Second) },
            SumOfSquares squares => squares with { Rows = squares.Rows with { Variables = Moved(squares.Rows.Variables) } },
            _ => (DenseQuadratic)quadratic with { Variables = Moved(((DenseQuadratic)quadratic).Variables) },
        };
        Function MovedFunction(Function function) => function with
        {
            Variables = Moved(function.Variables),
            Quadratics = [.. function.Quadratics.Select(MovedQuadratic)],
            Expressions = [.. function.Expressions.Select(expression => new Expression(ImmutableArray.CreateRange(expression.Program, MovedStep)))],
        };

        var draft = new ModelDraft(Model) { Objective = MovedFunction(Model.Objective) };
        draft.Variables.Clear();
        draft.Variables.AddRange(kept.Select(Model.Variables.DraftOf));
        draft.RewriteVariables((_, own) => own.IsSwitched ? own with { Indicator = places[own.Indicator] } : own);
        draft.RewriteRows(row => row with
        {
            Body = MovedFunction(row.Body),
            When = row.When is { } when ? when with { Variable = places[when.Variable] } : null,
        });
        Model = draft.Build();
    }
}
