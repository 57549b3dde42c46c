using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using static PerspectiveApi.Solving.Algebra.Postfix;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Writes a draft of a lifted model as a <see cref="Model"/> again, in the user's units and names. A sum, or the value of an ordinary atom,
/// is written out where it is used, unless something needs it to be a variable.
/// </summary>
internal sealed class Lowering
{
    /// <summary>Keeps the perspective of a curve that has no conic form away from 0/0, for a solver that evaluates it as written.</summary>
    private readonly double epsilon;
    private readonly LiftedModel lifted;
    private readonly Draft draft;
    private readonly Formulation formulation;
    private readonly Dictionary<int, Atom> atomOfValue = [];
    private readonly Dictionary<int, int> variableOf = [];
    private readonly ModelBuilder builder;
    private readonly HashSet<string> names;

    private Lowering(LiftedModel lifted, Draft draft, IEnumerable<int> keptColumns, bool isForExport)
    {
        epsilon = isForExport ? 1e-4 : 0;
        BoundNestedValues(draft, lifted);
        (this.lifted, this.draft, formulation, builder) = (lifted, draft, draft.Build(), new ModelBuilder(lifted.Model.Name));
        names = [.. lifted.Model.Variables.Names, .. lifted.Model.Constraints.Names];
        var needed = keptColumns.Concat(formulation.Atoms.Where(atom => !IsOrdinary(atom)).SelectMany(atom => atom.Columns)).ToHashSet();
        foreach (var atom in formulation.Atoms.Where(atom => IsOrdinary(atom) && !needed.Contains(atom.W.Column)))
            atomOfValue[atom.W.Column] = atom;
        bool IsWrittenOut(int column) =>
            draft.DefiningRows.ContainsKey(column) && formulation.RangeOf(column) == Interval.All && !needed.Contains(column);
        var affine = new HashSet<int>();
        void NeedAffine(int column) // What stands inside an atom, or in an equality, cannot be nonlinear itself.
        {
            atomOfValue.Remove(column);
            foreach (var term in affine.Add(column) && draft.DefiningRows.ContainsKey(column) ? Definition(column).Columns : [])
                NeedAffine(term);
        }

        foreach (var column in formulation.Atoms.SelectMany(atom => new[] { atom.X.Column, atom.S.Column })
            .Concat(draft.DefiningRows.Keys.Where(column => !IsWrittenOut(column))))
            NeedAffine(column);
        foreach (var column in Enumerable.Range(0, formulation.ColumnCount)
            .Where(column => !IsWrittenOut(column) && !atomOfValue.ContainsKey(column)))
        {
            var (range, isInteger) = (formulation.RangeOf(column).Times(UnitOf(column)), formulation.IsInteger[column]);
            var type = !isInteger ? VariableType.Continuous : range is { Lower: >= 0, Upper: <= 1 } ? VariableType.Binary : VariableType.Integer;
            var name = column < lifted.Model.Variables.Count ? lifted.Model.Variables.Names[column] : NewName(isInteger ? "on" : "aux");
            variableOf[column] = builder.AddVariable(name, type, range.Lower + 0.0, range.Upper + 0.0);
        }
    }

    /// <param name="keptColumns">Columns that must be variables.</param>
    public static Model ToModel(LiftedModel lifted, Draft draft, IEnumerable<int> keptColumns, bool isForExport)
    {
        var lowering = new Lowering(lifted, draft, keptColumns, isForExport);
        var (formulation, sign) = (lowering.formulation, lifted.Model.Sign);
        var cost = new Affine([.. Enumerable.Range(0, formulation.ColumnCount)], formulation.Cost, formulation.Constant);
        lowering.builder.SetObjective(lifted.Model.Sense, lowering.Add(new FunctionBuilder(), sign * lifted.CostUnit, cost).Build());
        lowering.AddRows();
        foreach (var atom in formulation.Atoms.Where(atom => !(atom.W.Column >= 0 && lowering.atomOfValue.ContainsKey(atom.W.Column))))
            lowering.AddRelation(atom);
        return lowering.builder.Build();
    }

    /// <summary>A curve of another atom's value is convex only over that value's range, which a reader of the model must be able to see.</summary>
    private static void BoundNestedValues(Draft draft, LiftedModel lifted)
    {
        var nested = new HashSet<int>();
        void Mark(int column)
        {
            foreach (var term in nested.Add(column) && draft.DefiningRows.TryGetValue(column, out var row) ? draft.Rows[row].Columns : [])
                Mark(term);
        }

        // A model cannot state an empty range. The rows that lead to one remain, and say as much.
        void Narrow(int column, Interval range) =>
            draft.Bounds[column] = draft.Bounds[column].Intersect(range) is { IsEmpty: false } narrower ? narrower : draft.Bounds[column];
        draft.Atoms.Where(atom => atom.Curve != PowerCurve.Square).Select(atom => atom.X.Column).ToList().ForEach(Mark);
        foreach (var column in nested.Where(column => column >= lifted.Model.Variables.Count && column < lifted.Formulation.ColumnCount))
            Narrow(column, lifted.WithImpliedBounds.RangeOf(column));
        foreach (var atom in draft.Atoms.Concat(lifted.Formulation.Atoms)
            .Where(atom => atom is { Curve: not null, IsRelation: false } && nested.Contains(atom.W.Column)))
        {
            var s = atom.S.IsConstant ? Interval.At(atom.S.Offset) : draft.Bounds[atom.S.Column].Image(atom.S.Scale, atom.S.Offset);
            var range = atom.Curve!.Enclose(atom.Range).Times(s.Intersect(Interval.Nonnegative)).Preimage(atom.W.Scale, atom.W.Offset);
            Narrow(atom.W.Column, range);
        }
    }

    private static bool IsOrdinary(Atom atom) => !atom.IsRelation && (atom.S.IsConstant || atom.Curve is null);

    private double UnitOf(int column) => draft.ColumnPeers.TryGetValue(column, out var peer) ? UnitBeside(peer) : lifted.UnitOf(column);

    /// <summary>In a large unit of ours, a row would give the user's variable a coefficient that other solvers drop as 0.</summary>
    private double UnitBeside(int peer) => peer < 0 ? 1 : Math.Max(1, lifted.UnitOf(peer));

    private string NewName(string kind)
    {
        var name = $"{kind}[{names.Count}]";
        while (!names.Add(name))
            name = "_" + name;
        return name;
    }

    private Affine Definition(int column)
    {
        var row = formulation.Rows[draft.DefiningRows[column]];
        var own = row.Values[Array.IndexOf(row.Columns, column)];
        return new AffineBuilder().Add(-1 / own, row.Body).Add(1, column).Add(row.Lower / own).Build();
    }

    private void AddRows()
    {
        var sources = lifted.DualSources.DistinctBy(source => source.ModelRow).ToDictionary(source => source.Row);
        var dropped = draft.DefiningRows.Where(entry => !variableOf.ContainsKey(entry.Key)).Select(entry => entry.Value).ToHashSet();
        foreach (var (index, row) in formulation.Rows.Index().Where(entry => !dropped.Contains(entry.Index)))
        {
            if (double.IsInfinity(row.Lower) && double.IsInfinity(row.Upper))
                continue;
            var isOwn = sources.TryGetValue(index, out var source);
            var factor = (isOwn ? source.Sign : 1) * (draft.RowPeers.TryGetValue(index, out var peer) ? UnitBeside(peer) : lifted.UnitOfRow(index));
            var (lower, upper) = new Interval(row.Lower, row.Upper).Times(factor);
            builder.AddConstraint(
                isOwn ? lifted.Model.Constraints.Names[source.ModelRow] : NewName("link"),
                Add(new FunctionBuilder(), factor, row.Body).Build(), lower + 0.0, upper + 0.0,
                row.When is { } when ? new Condition(variableOf[when.Column], when.IsOn) : null);
        }
    }

    private FunctionBuilder Add(FunctionBuilder function, double weight, Affine sum)
    {
        foreach (var (column, value) in sum.Columns.Zip(sum.Values).Where(term => term.Second != 0))
        {
            if (variableOf.TryGetValue(column, out var variable))
                function.AddLinear(variable, weight * value / UnitOf(column));
            else if (atomOfValue.TryGetValue(column, out var atom))
                AddValue(function, weight * value / atom.W.Scale, atom);
            else
                Add(function, weight * value, Definition(column));
        }

        return function.AddConstant(weight * sum.Constant);
    }

    private Function ToFunction(AffineBuilder sum) => Add(new FunctionBuilder(), 1, sum.Build()).Build();

    private Instruction[] Program(AffineBuilder sum)
    {
        var function = ToFunction(sum);
        var terms = function.Variables.Zip(function.Coefficients, Instruction[] (variable, value) =>
            value == 1 ? [new(Operation.Variable, variable)] : [Number(value), new(Operation.Variable, variable), new(Operation.Multiply)]).ToList();
        if (function.Constant != 0 || terms.Count == 0)
            terms.Add([Number(function.Constant)]);
        return [.. terms[0], .. terms.Skip(1).SelectMany(term => term.Append(new Instruction(Operation.Add)))];
    }

    /// <summary>Adds weight × the atom's function.</summary>
    private FunctionBuilder AddValue(FunctionBuilder function, double weight, Atom atom)
    {
        if (atom.Curve is not { } curve)
            return AddProduct(function, weight, ToFunction(new AffineBuilder().Add(1, atom.X)), ToFunction(new AffineBuilder().Add(1, atom.S)));
        if (atom.S.IsConstant)
        {
            var argument = new AffineBuilder().Add(1 / atom.S.Offset, atom.X).Add(atom.Shift);
            if (curve != PowerCurve.Square)
                return function.AddExpression(Times(curve.Write(Program(argument)), weight * atom.S.Offset));

            var root = ToFunction(argument);
            return root is { Variables.Length: 1, Constant: 0 }
                ? AddProduct(function, weight * atom.S.Offset, root, root)
                : function.AddSquare(root, weight * atom.S.Offset);
        }

        // While a binary S is 0, the argument rests at a point where the curve is defined, and a linear term takes its value out again.
        var (top, bottom) = (new AffineBuilder().Add(1, atom.X), new AffineBuilder().Add(1, atom.S));
        if (epsilon > 0 && formulation.IsBinary(atom.S.Column)
            && atom.S.RangeIn(formulation.Lower, formulation.Upper) is { Lower: 0, Upper: var size })
        {
            var rest = double.IsFinite(curve.At(atom.Shift).Slope) ? atom.Shift : atom.Range.Clamp(atom.Range.Clamp(atom.Shift) + 1);
            var off = new Operand(atom.S.Column, -epsilon * atom.S.Scale, epsilon * (size - atom.S.Offset));
            (top, bottom) = (top.Add(rest - atom.Shift, off), bottom.Add(1, off));
            Add(function, -weight * curve.At(rest).Value, Affine.Of(off));
        }
        else if (epsilon > 0 && curve is PowerCurve { Exponent: > 0 and < 1 } power)
        {
            // As a geometric mean it has no quotient, whose 0/0 would make other solvers exclude S = 0.
            Instruction[] factors =
                [.. power.Write(Program(top.Add(atom.Shift, atom.S))), .. PowerCurve.Of(1 - power.Exponent).Write(Program(bottom))];
            return function.AddExpression(Times([.. factors, new(Operation.Multiply)], weight));
        }

        var s = Program(bottom);
        Instruction[] ratio =
            [.. Program(top), .. s, new(Operation.Divide), .. atom.Shift == 0 ? [] : new[] { Number(atom.Shift), new Instruction(Operation.Add) }];
        return function.AddExpression(Times([.. s, .. curve.Write(ratio), new(Operation.Multiply)], weight));
    }

    private static FunctionBuilder AddProduct(FunctionBuilder function, double weight, Function first, Function second)
    {
        foreach (var (left, a) in first.Variables.Zip(first.Coefficients))
        {
            function.AddLinear(left, weight * a * second.Constant);
            foreach (var (right, b) in second.Variables.Zip(second.Coefficients))
                function.AddProduct(left, right, weight * a * b);
        }

        foreach (var (right, b) in second.Variables.Zip(second.Coefficients))
            function.AddLinear(right, weight * b * first.Constant);
        return function.AddConstant(weight * first.Constant * second.Constant);
    }

    private void AddRelation(Atom atom)
    {
        var body = new FunctionBuilder();
        if (atom.Curve == PowerCurve.Square && !atom.S.IsConstant && atom.Sides == Sides.Above)
        {
            // Solvers know a rotated cone only as v² ≤ g·h in plain variables, with g and h bounded below by 0.
            var root = AsVariable(new AffineBuilder().Add(1, atom.X).Add(atom.Shift, atom.S), isNonnegative: false);
            AddProduct(body, 1, root, root);
            AddProduct(
                body, -1,
                AsVariable(new AffineBuilder().Add(1, atom.W), isNonnegative: true),
                AsVariable(new AffineBuilder().Add(1, atom.S), isNonnegative: true));
        }
        else
        {
            Add(AddValue(body, 1, atom), -1, Affine.Of(atom.W));
        }

        builder.AddConstraint(
            NewName("term"), body.Build(),
            atom.Sides == Sides.Above ? double.NegativeInfinity : 0,
            atom.Sides == Sides.Below ? double.PositiveInfinity : 0);
    }

    /// <summary>A multiple of one variable, which is new unless the sum already is one.</summary>
    private Function AsVariable(AffineBuilder terms, bool isNonnegative)
    {
        var sum = terms.Build();
        var function = Add(new FunctionBuilder(), 1, sum).Build();
        if (sum.Columns.Length == 0 || (sum is { Constant: 0, Columns: [var column] } && function.Variables.Length == 1
            && (!isNonnegative || (sum.Values[0] > 0 && formulation.Lower[column] >= 0))))
        {
            return function;
        }

        var variable = builder.AddVariable(NewName("aux"), lower: isNonnegative ? 0 : double.NegativeInfinity);
        builder.AddConstraint(NewName("link"), Add(new FunctionBuilder(), 1, sum).AddLinear(variable, -1).Build(), 0, 0);
        return new FunctionBuilder().AddLinear(variable, 1).Build();
    }
}
