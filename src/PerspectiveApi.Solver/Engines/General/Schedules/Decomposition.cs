using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>A model as chains and other blocks, which only the long rows and a few more tie together. The threads of a search share it.</summary>
internal sealed class Decomposition : ISubproblem
{
    /// <summary>The work of the prices grows with the cube of the number of rows that have one.</summary>
    private const int MostLongRows = 400;

    /// <summary>With fewer chains, or a smaller share of the integers in them, the general search does as well.</summary>
    private const int LeastChains = 5;
    private const double LeastShare = 0.5;

    /// <summary>A model is not read at all unless it has so many rows of several integers for each integer.</summary>
    private const double LeastJoiningShare = 0.2;

    /// <summary>Each stray column needs prices on its rows, so there may be so many, or this share of the states.</summary>
    private const int FewStrays = 64;
    private const double StrayShare = 0.05;

    private readonly LiftedProblem problem;
    private readonly Dictionary<int, List<Square>> squares = [];

    /// <summary>Whether a block counts a column's cost, and whether the column can have a price too.</summary>
    private readonly bool[] isClaimed;
    private readonly bool[] isExposed;
    private readonly List<Grouping> others = [];
    private readonly int[] placeOfState;
    private readonly List<Fees> wholeFees = [];
    private readonly ConcurrentDictionary<int, Row> branchRows = [];

    private Decomposition(LiftedProblem problem, StatedForm form)
    {
        this.problem = problem;
        Form = form;
        isClaimed = [.. Layout.Places.Select((place, column) => place.Role == Role.Fee || form.Wires.Has(column))];
        isExposed = new bool[Formulation.ColumnCount];
        States = [.. Layout.Chains.SelectMany(states => states)];
        placeOfState = [.. Enumerable.Repeat(-1, Formulation.ColumnCount)];
        foreach (var (place, state) in States.Index())
            placeOfState[state] = place;
    }

    public long Bytes => 0;

    public StatedForm Form { get; }

    /// <summary>In the user's units.</summary>
    public Formulation Formulation => Form.Unscaled;

    public ChainLayout Layout => Form.Layout;

    /// <summary>The states of all chains. A state's place is its position here.</summary>
    public int[] States { get; }

    public StateSums Sums { get; private set; } = null!;

    /// <summary>The columns, and after them the sums.</summary>
    public int VariableCount => Formulation.ColumnCount + Sums.Count;

    /// <summary>Whether the states leave no choice in any other integer.</summary>
    public bool StatesDecideAll { get; private set; }

    public List<Chain> Chains { get; } = [];

    /// <summary>The rows that have a price from the start.</summary>
    public int[] LongRows { get; private set; } = [];

    /// <summary>The rows that get one when the blocks' answers break them. Most are met by every answer.</summary>
    public int[] WaitingRows { get; private set; } = [];

    /// <summary>The network's limits, in the lifted model's units. They too get a price when they are broken.</summary>
    public Row[] Limits { get; private set; } = [];

    /// <summary>The integers that can have a price, other than the states.</summary>
    public int[] OtherIntegers { get; private set; } = [];

    /// <summary>Null unless the model is mostly chains, with no nonlinear terms but the squares of their levels.</summary>
    public static Decomposition? Of(LiftedProblem problem)
    {
        var own = problem.Lifted.Formulation;
        var integers = own.Integers.Count();
        bool JoinsIntegers(Row row) => row.Columns.Where(column => own.IsInteger[column]).Skip(1).Any();
        if (integers < LeastChains * ChainLayout.LeastStages || Array.Exists(own.Rows, row => row.When is not null)
            || !Array.TrueForAll(own.Atoms, IsSquare) || own.Rows.Count(JoinsIntegers) < LeastJoiningShare * integers
            || problem.Probing.Result is not { } probed)
        {
            return null;
        }

        using var phase = problem.Budget.Profile.TimeWhole("chains");
        var form = StatedForm.Of(problem.Lifted, probed);
        var placed = own.Integers.Count(column => form.Layout.Places[column].Role != Role.None);
        if (form.Layout.Chains.Count < LeastChains || placed < LeastShare * integers || form.Layout.IsLong.Count(isLong => isLong) > MostLongRows)
            return null;
        var found = new Decomposition(problem, form);
        return found.TryReadSquares() && found.TryReadChains() && found.TryReadRest() && found.HasFewStrays() ? found : null;
    }

    public bool IsExposed(int column) => isExposed[column];

    /// <summary>−1 for a variable that is no state.</summary>
    public int PlaceOfState(int variable) => variable < placeOfState.Length ? placeOfState[variable] : -1;

    /// <summary>The row that carries the bounds on a variable that is no state. It has no sides of its own.</summary>
    public Row RowOf(int variable) => branchRows.GetOrAdd(variable, _ =>
    {
        var columns = variable < Formulation.ColumnCount ? [variable] : Sums.ColumnsOf(variable - Formulation.ColumnCount);
        return new Row(columns, [.. columns.Select(_ => 1.0)], double.NegativeInfinity, double.PositiveInfinity);
    });

    public static bool IsBranchRow(Row row) => row is { Lower: double.NegativeInfinity, Upper: double.PositiveInfinity };

    /// <summary>Gives the fees that are integers their best values, at a point whose states are whole.</summary>
    public void WriteWholeFees(double[] point) => wholeFees.ForEach(fees => fees.Write(point));

    /// <summary>The blocks for one thread, with the chains first.</summary>
    public List<Block> CreateBlocks()
    {
        var space = new ChainWorkspace(Chains.Max(chain => chain.Stages.Length));
        return
        [
            .. Chains.Select(chain => new ChainBlock(chain, space)),
            .. others.Select(Block (other) => other.Rows is [] ? new BoxBlock(other.Columns, Array.ConvertAll(other.Columns, Formulation.RangeOf))
                : new LinearBlock(Form.Lifted, other.Columns, other.Rows.Select(row => Form.Lifted.Rows[row]), problem.Budget)
                {
                    Units = (Array.ConvertAll(other.Columns, problem.Lifted.UnitOf), problem.CostUnit),
                }),
        ];
    }

    private static bool IsSquare(Atom atom) => atom is { Curve: PowerCurve { Exponent: 2 }, Sides: Sides.Above, Shift: 0, IsRelation: false }
        && atom is { W: { IsConstant: false, Offset: 0 }, X: { IsConstant: false, Offset: 0 } } && atom.S == Operand.One;

    private bool TryReadSquares()
    {
        foreach (var (w, x, _, _, _, _) in Form.Lifted.Atoms)
        {
            var factor = Math.Pow(x.Scale / problem.Lifted.UnitOf(x.Column), 2) * problem.Lifted.UnitOf(w.Column) / w.Scale;
            if (factor < 0 || Formulation.Cost[w.Column] < 0 || isClaimed[w.Column] || Layout.Places[w.Column].Role != Role.None)
                return false;
            var square = new Square(w.Column, factor, Formulation.Upper[w.Column]);
            (CollectionsMarshal.GetValueRefOrAddDefault(squares, x.Column, out _) ??= []).Add(square);
            isClaimed[w.Column] = true;
        }

        return true;
    }

    private bool TryReadChains()
    {
        var members = Layout.Chains.ConvertAll(states => Array.ConvertAll(states, _ => new List<int>()));
        foreach (var (column, place) in Layout.Places.Index().Where(entry => entry.Item.Role != Role.None))
            members[place.Chain][place.Stage].Add(column);
        foreach (var (index, states) in Layout.Chains.Index())
        {
            problem.Budget.ThrowIfSpent();
            List<int> columns = [];
            int Expose(int column)
            {
                isClaimed[column] = isExposed[column] = true;
                columns.Add(column);
                return columns.Count - 1;
            }

            Array.ForEach(states, state => Expose(state));
            var around = new Surroundings(Formulation, Layout, index);
            var stages = new LogicReader(around).Read(members[index], Expose, wholeFees);
            var strands = new AmountReader(around, squares, Expose, TryClaim).Read(members[index]);
            var hasLeastFees = stages.All(stage => stage.Fees.Concat(stage.StartFees).All(fee => fee > double.NegativeInfinity));
            if (strands.Length == 0 || !hasLeastFees || !columns.TrueForAll(column => Formulation.RangeOf(column).IsBounded))
                return false;
            Chains.Add(new Chain([.. columns], stages, strands));
        }

        return squares.Count == 0;
    }

    /// <summary>A stray is a column that no chain has read, though short rows tie them to its amounts, such as a cost above its tangents.</summary>
    private bool HasFewStrays()
    {
        bool IsAmount(int column) => isClaimed[column] && Layout.Places[column].Role == Role.Switched;
        return WaitingRows.Select(index => Formulation.Rows[index].Columns).Where(columns => Array.Exists(columns, IsAmount))
            .SelectMany(columns => columns).Where(column => !isClaimed[column]).Distinct().Count() <= Math.Max(FewStrays, StrayShare * States.Length);
    }

    /// <summary>Takes all or none, since the cost of a column that is claimed and then left would be counted nowhere.</summary>
    private bool TryClaim(int[] columns)
    {
        if (Array.Exists(columns, column => isClaimed[column]))
            return false;
        Array.ForEach(columns, column => isClaimed[column] = true);
        return true;
    }

    /// <summary>Short rows join the columns that are left into blocks. The rest are boxed by the first row that they are in.</summary>
    private bool TryReadRest()
    {
        var rows = Formulation.Rows;
        var rest = Enumerable.Range(0, isClaimed.Length).Where(column => !isClaimed[column]).ToList();
        rest.ForEach(column => isExposed[column] = true);
        var kinds = Enumerable.Range(0, rows.Length).Where(index => Array.TrueForAll(rows[index].Columns, column => isExposed[column]))
            .ToLookup(index => rows[index].Columns.Length > 0 && !Array.Exists(rows[index].Columns, column => isClaimed[column]));
        others.AddRange(Grouping.Of(rest, kinds[true], rows, Layout.Incidence));
        LongRows = [.. kinds[false].Where(index => Layout.IsLong[index])];
        WaitingRows = [.. kinds[false].Where(index => !Layout.IsLong[index])];
        Limits = Form.Wires.LimitsOver(IsExposed);
        OtherIntegers = [.. Formulation.Integers.Where(column => isExposed[column] && Layout.Places[column].Role != Role.State)];
        Sums = new StateSums(this);
        var decided = Chains.SelectMany(chain => chain.Stages.SelectMany(stage => stage.Events)
            .Where(own => Array.TrueForAll(own.Ranges, range => range.Width == 0)).Select(own => chain.Columns[own.Position]));
        StatesDecideAll = wholeFees.Count == 0 && OtherIntegers.Except(decided).All(column => Formulation.RangeOf(column).Width == 0);
        return LongRows.Length > 0 && rest.TrueForAll(column => Formulation.RangeOf(column).IsBounded)
            && rows.Where((_, index) => Layout.IsLong[index]).All(row => Array.TrueForAll(row.Columns, IsExposed));
    }
}
