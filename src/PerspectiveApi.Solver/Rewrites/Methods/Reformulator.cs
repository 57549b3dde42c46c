using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Each method as a function from a model to a model. Solving and export share them.</summary>
internal sealed class Reformulator
{
    private readonly LiftedProblem sent;
    private readonly Formulation formulation;
    private readonly Draft draft;
    private readonly List<LinkedColumn> blocks;
    private readonly List<Warning> warnings = [];

    private Reformulator(LiftedProblem sent)
    {
        (this.sent, formulation, draft) = (sent, sent.Lifted.Formulation, sent.Lifted.ToDraft());
        Perspective.WidenRanges(draft, formulation);
        var links = new LinkRows(draft, formulation, sent.Lifted.StatedSwitches);
        links.Bound(draft);
        var atomsOf = draft.Atoms.Where(atom => atom.S.IsConstant && atom.Curve is not null && atom.Curve != PowerCurve.Square)
            .ToLookup(atom => atom.X.Column);
        LinkedColumn WithinCurves(LinkedColumn block) => block with // A breakpoint must lie where the curves are known to be convex.
        {
            Range = atomsOf[block.Column].Aggregate(block.Range, (range, atom) =>
                range.Intersect(atom.Range.Shift(-atom.Shift).Times(atom.S.Offset).Shift(-atom.X.Offset).DividedBy(atom.X.Scale)
                    .Shift(-block.OffValue).Outward())),
        };

        // A block whose off-value lies outside a curve's range can never be off, so there is nothing to project.
        bool MayBeOff(LinkedColumn block) => atomsOf[block.Column].All(atom =>
            (atom.X.Scale * block.OffValue + atom.X.Offset) / atom.S.Offset + atom.Shift is var argument
            && Math.Abs(atom.Range.Clamp(argument) - argument) <= Domain.Tolerance * Math.Abs(atom.X.Scale)
            && double.IsFinite(atom.Curve!.At(atom.Range.Clamp(argument)).Value));
        blocks = [.. links.Blocks.Where(MayBeOff).Select(WithinCurves).Where(block => formulation.IsBinary(block.On.Column) && !block.Range.IsEmpty)];
    }

    /// <param name="isForExport">False for the form that this solver's own tree works on. They differ only for P²R, and in ε.</param>
    /// <param name="multipliers">Gives the duals of the perspective relaxation, if a method asks for them.</param>
    public static Reformulated Apply(LiftedProblem sent, Method method, bool isForExport, Func<IReadOnlyDictionary<string, double>?> multipliers)
    {
        if (isForExport && sent.Lifted is { IsInfeasible: true, Formulation.IsConvex: false })
        {
            var warning = new Warning("nothing-to-reformulate", "The bounds show that the model is infeasible, so it is left as it is.");
            return AsWritten(sent.Lifted.Model) with { Warnings = [warning] };
        }

        var own = new Reformulator(sent);
        var (label, kept) = ("", new List<int>());
        switch (method)
        {
            case Method.Auto or Method.Conic:
                label = own.WriteCones();
                if (method == Method.Conic && Array.Find(own.formulation.Atoms, atom => !ConeTower.CanWrite(atom)) is { } other)
                    own.warnings.Add(new Warning("no-conic-form", $"A term, {sent.Lifted.Describe(other)}, has no conic form and stays nonlinear."));
                break;
            case Method.Cuts:
                kept = own.AddRootCuts();
                label = "The model with a variable for each switched term, and the perspective cuts that give the root's bound.";
                break;
            case Method.P2r:
                own.Project(branches: !isForExport);
                label = "The projected perspective relaxation (P2R). "
                    + "It is only a relaxation: each switch is continuous, and measures its linear piece.";
                break;
            default:
                own.LiftBack(method == Method.Ap2rPlus, method == Method.Ap2rPlus ? multipliers() : null);
                label = $"The approximated projected perspective reformulation ({(method == Method.Ap2r ? "AP2R" : "AP2R+, with priced rows")}).";
                break;
        }

        foreach (var name in isForExport ? sent.Lifted.FarBounded.Select(variable => sent.Lifted.Model.Variables.Names[variable]) : [])
            own.warnings.Add(new Warning("far-bound", $"The equality for '{name}' became an inequality. That is exact unless it ends on a bound."));
        var model = Lowering.ToModel(sent.Lifted, own.draft, kept, isForExport);
        if (method == Method.P2r && isForExport)
            model = model with { Variables = model.Variables with { Types = [.. model.Variables.Types.Select(_ => VariableType.Continuous)] } };
        return new Reformulated(model, label, [.. sent.Lifted.Warnings, .. own.warnings]);
    }

    public static Reformulated AsWritten(Model model) => new(model, "The model as it was written.", []);

    private string WriteCones()
    {
        Perspective.Apply(draft, formulation, sent.Switches);
        ConeTower.Apply(draft);
        foreach (var atom in draft.Atoms
            .Where(atom => atom is { Sides: Sides.Above, W: { Offset: 0, Scale: > 0, IsConstant: false } } && atom.Curve == PowerCurve.Square))
        {
            if (!atom.S.IsConstant)
                draft.Bounds[atom.W.Column] = draft.Bounds[atom.W.Column].Intersect(Interval.Nonnegative);
        }

        return draft.Atoms.TrueForAll(atom => atom.Curve == PowerCurve.Square) ? "The perspective reformulation, with second-order cones."
            : "The perspective reformulation. "
                + "A term with no conic form is divided by e + (1 - e)*y, with e = 0.0001, which is exact at y = 0 and y = 1.";
    }

    private List<int> AddRootCuts()
    {
        var switches = Array.ConvertAll(formulation.Atoms, atom => Perspective.SwitchOf(atom, sent.Switches) is { } found ? new[] { found } : []);
        var (tangents, arguments) = (new Tangents(formulation, switches), sent.Relaxation.Arguments);
        var switched = Enumerable.Range(0, switches.Length).Where(index => switches[index].Length > 0).ToList();
        foreach (var index in switched)
        {
            var points = tangents.Grid(index, 2).Concat(arguments.Skip(index).Take(1).Where(double.IsFinite))
                .Select(switches[index][0].Arguments.Clamp).DistinctBy(u => (float)u);
            draft.Rows.AddRange(points.Select(u => tangents.At(index, u)).OfType<Cut>()
                .Select(cut => new Row(cut.Columns, cut.Values, cut.Lower, cut.Upper)));
        }

        return switched.ConvertAll(index => formulation.Atoms[index].W.Column);
    }

    private void Project(bool branches)
    {
        var (projection, breakpoints) = (new Projection(draft), new Breakpoints(sent.Lifted, blocks, null));
        var (links, bounded) = (blocks.SelectMany(block => block.Rows).ToHashSet(), draft.Build());
        for (var index = 0; index < formulation.Rows.Length; index++) // The tree that P²R runs in would leave conditional rows out.
        {
            if (draft.Rows[index].When is null || links.Contains(index))
                continue;
            var linear = Conditions.Linearise(draft.Rows[index], bounded.Lower, bounded.Upper).Where(row => branches || row.When is null).ToList();
            draft.Rows[index] = linear.FirstOrDefault() ?? new Row([], [], double.NegativeInfinity, double.PositiveInfinity);
            draft.Rows.AddRange(linear.Skip(1));
        }

        foreach (var block in blocks)
        {
            var (pieces, atoms) = (breakpoints.PiecesOf(block, 1), breakpoints.AtomsOf(block));
            if (atoms.Except(InObjective(atoms)).Select(index => sent.Lifted.Describe(formulation.Atoms[index])).FirstOrDefault() is { } term)
                throw Applicability.Refusal($"The method 'p2r' projects only whole terms of the objective, and not the term {term}.", "ap2r-plus");
            if (Array.Exists(pieces, piece => double.IsInfinity(piece.Breakpoint)))
            {
                throw Applicability.Refusal(
                    $"The method 'p2r' needs a bound or a curved cost on '{sent.Lifted.Model.Variables.Names[block.Column]}'.", "cuts");
            }

            if (!projection.HasValues(block, pieces, atoms))
                throw Applicability.Refusal($"A cost of '{sent.Lifted.Model.Variables.Names[block.Column]}' has no value at its breakpoint.", "cuts");
            projection.Project(block, pieces, atoms, branches);
        }
    }

    private List<int> InObjective(List<int> atoms) => atoms.FindAll(index => formulation.Cost[formulation.Atoms[index].W.Column] != 0);

    private void LiftBack(bool isPriced, IReadOnlyDictionary<string, double>? multipliers)
    {
        warnings.AddRange(GivenMultipliers.Match(sent.Lifted.Model, sent.Run.Options.Multipliers));
        if (isPriced && multipliers is null)
            warnings.Add(new Warning(
                "no-multipliers", "The perspective relaxation gave no multipliers, so no row is priced and the form is that of 'ap2r'."));
        var (projection, breakpoints, done) = (new Projection(draft), new Breakpoints(sent.Lifted, blocks, multipliers), new HashSet<int>());
        foreach (var group in blocks.GroupBy(block => block.On.Column).Select(group => group.ToList()))
        {
            if (multipliers is not null && (group.Count > 1 || !breakpoints.IsPricedInFull(group[0])))
                continue;
            var curved = group.Select(block => (
                Block: block, Atoms: multipliers is null ? InObjective(breakpoints.AtomsOf(block)) : breakpoints.AtomsOf(block)))
                .Where(member => member.Atoms.Count > 0).ToList();
            foreach (var (block, atoms) in curved)
            {
                if (breakpoints.PiecesOf(block, 1.0 / curved.Count) is var pieces
                    && (Array.Exists(pieces, piece => double.IsInfinity(piece.Breakpoint)) || !projection.HasValues(block, pieces, atoms)))
                {
                    continue;
                }

                projection.LiftBack(block, pieces, atoms, inRows: multipliers is not null);
                done.UnionWith(atoms);
            }
        }

        // The rest of a block's price lies in rows that the user did not write, so its breakpoints come from the relaxation's own point.
        foreach (var index in Enumerable.Range(0, multipliers is null ? 0 : formulation.Atoms.Length).Except([.. done]))
        {
            if (Perspective.SwitchOf(draft.Atoms[index], sent.Switches) is { } found && !formulation.Atoms[index].X.IsConstant
                && sent.Relaxation.Arguments.ElementAtOrDefault(index) is var argument && done.Add(index))
            {
                projection.LiftBack(index, found, double.IsFinite(argument) ? argument : formulation.Atoms[index].Shift);
            }
        }

        if (done.Count == 0)
            warnings.Add(new Warning(
                "nothing-to-reformulate", "No convex term depends on one switched variable alone, so the method leaves the terms as they are."));
    }
}
