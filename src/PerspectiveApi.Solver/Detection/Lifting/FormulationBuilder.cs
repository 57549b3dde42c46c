using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Collects the columns, rows and atoms of a <see cref="Formulation"/>.</summary>
/// <param name="firstColumn">Above 0 for a trial, which builds on the columns of another builder and is thrown away.</param>
internal sealed class FormulationBuilder(int firstColumn = 0)
{
    private readonly Draft draft = new(new Formulation([], [], [], [], 0, [], []));
    private readonly Dictionary<(Operand, Operand, Curve?, double, Interval), int> atomIndex = [];
    private readonly Dictionary<Affine, int> columnOfSum = [];

    public int ColumnCount => firstColumn + draft.Bounds.Count;

    public List<Row> Rows => draft.Rows;

    public List<Atom> Atoms => draft.Atoms;

    /// <summary>For each atom, the term of the model that it comes from, and that term's <see cref="CurrentRow"/>.</summary>
    public List<(int? Row, Vertex Term)> Sources { get; } = [];

    /// <summary>The value that each added column takes in a solution, given the columns before it.</summary>
    public List<(int Column, Func<double[], double> Value)> Definitions { get; } = [];

    /// <summary>The added columns that stand for sums of others.</summary>
    public List<(int Column, Affine Sum)> Sums { get; } = [];

    /// <summary>For each of those, the row that says so.</summary>
    public Dictionary<int, int> DefiningRows => draft.DefiningRows;

    /// <summary>Ranges that added columns have in every solution, and that propagation would not find.</summary>
    public List<(int Column, Interval Range)> Implied { get; } = [];

    /// <summary>The user's row that is being lifted; null for the objective.</summary>
    public int? CurrentRow { get; set; }

    public int AddVariable(Interval range, bool integer) => firstColumn + draft.AddColumn(range, integer);

    public int AddColumn(Interval range, Func<double[], double> definition, bool integer = false)
    {
        Definitions.Add((AddVariable(range, integer), definition));
        return ColumnCount - 1;
    }

    public int AddRow(Row row)
    {
        Rows.Add(row);
        return Rows.Count - 1;
    }

    public void AddSwitched(Affine sum, Literal on, Interval range) => Rows.AddRange(Conditions.Switched(sum, on, range));

    /// <summary>An affine function as one operand, with a column of its own if it has several.</summary>
    public Operand ToOperand(Affine sum)
    {
        if (sum.AsOperand is { } operand)
            return operand;
        var terms = sum with { Constant = 0 };
        if (!columnOfSum.TryGetValue(terms, out var column))
        {
            columnOfSum[terms] = column = AddColumn(Interval.All, point => terms.ValueAt(point));
            Sums.Add((column, terms));
            DefiningRows[column] = Rows.Count;
            AddRow(new AffineBuilder().Add(1, terms).Add(-1, column).Build().Within(0, 0));
        }

        return new Operand(column, 1, sum.Constant);
    }

    /// <summary>Requires a sum not to be negative: by a bound where it can, since an interior-point method never leaves those.</summary>
    public void RequireNonnegative(Affine sum)
    {
        if (sum.AsOperand is { IsConstant: false } operand && operand.Column >= firstColumn
            && Interval.Nonnegative.Shift(-operand.Offset).DividedBy(operand.Scale).Intersect(draft.Bounds[operand.Column - firstColumn])
                is { IsEmpty: false } inside)
        {
            draft.Bounds[operand.Column - firstColumn] = inside;
        }
        else
        {
            AddRow(sum.AtLeast(0));
        }
    }

    /// <summary>The column W of an atom, whose own W is ignored. Equal atoms share one.</summary>
    public Operand AddAtom(Atom atom, Vertex term)
    {
        var key = (atom.X, atom.S, atom.Curve, atom.Shift, atom.Range);
        if (atomIndex.TryGetValue(key, out var known))
            return (Atoms[known] = Atoms[known] with { Sides = Atoms[known].Sides | atom.Sides }).W;
        atomIndex[key] = Atoms.Count;
        var column = AddColumn(Interval.All, point => atom.FunctionAt(point));
        Atoms.Add(atom with { W = new Operand(column), Shape = atom.Curve?.ShapeOn(atom.Range) ?? Shape.Unknown, Origin = Atoms.Count });
        Sources.Add((CurrentRow, term));
        return new Operand(column);
    }

    /// <summary>Adds to the cost, and gives all that has been collected so far.</summary>
    public Formulation Build(Affine objective)
    {
        draft.AddCost(1, objective);
        return draft.Build();
    }
}
