using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Lays a model out as the dense engine's blocks, columns and equality rows, still in the user's units. It takes time linear
/// in the model, so it also decides whether the engine can take the model at all.
/// </summary>
internal sealed class BlockLayout
{
    /// <summary>For the active set, whose step grows with the cube of the rows.</summary>
    public const int MaxRows = 250;
    public const int MaxColumns = 50_000;

    /// <summary>The model variable of a column or block that the layout made up, and the model row of such a row.</summary>
    public const int Hidden = -1;

    private readonly Model model;

    /// <param name="rivals">Sets of binaries of which at most one may be 1, though no row says so.</param>
    /// <param name="isPriced">Whether it is for a <see cref="PriceSolver"/>.</param>
    public BlockLayout(Model model, List<Rivalry> rivals, bool isPriced)
    {
        (this.model, IsPriced) = (model, isPriced);
        var variables = model.Variables;
        var (structure, joined) = (SwitchDetector.Detect(model), JoinedRows.Of(model));
        ColumnOf = new Column?[variables.Count];
        BlockOf = new Block[variables.Count];
        for (var variable = 0; variable < variables.Count; variable++)
        {
            if (variables.IsBinary(variable))
                BlockOf[variable] = AddBlock(variable, structure.Ranges[variable]);
        }

        for (var variable = 0; variable < variables.Count; variable++)
        {
            var range = joined.Widths.TryGetValue(variable, out var width) ? Interval.At(width) : structure.Ranges[variable];
            if (!variables.IsBinary(variable))
                AddVariable(variable, structure.Switches[variable], range);
        }

        // A binary stands in the quadratic through a column that equals its switch.
        foreach (var variable in model.CurvedVariables().Where(variables.IsBinary).Distinct())
            ColumnOf[variable] = AddColumn(BlockOf[variable], variable, new Interval(1, 1), isInteger: false);

        joined.Rows.ForEach(AddModelRow);
        foreach (var (variable, binary, isEquivalence) in structure.Implications)
            AddRow(null, [new(BlockOf[variable], 1), new(BlockOf[binary], -1)], new Interval(isEquivalence ? 0 : -1, 0));
        if (Rows.Count > MaxRows && !isPriced)
            throw TooLarge($"The model has {Rows.Count} rows that are not bounds or on/off links", MaxRows);
        if (Blocks.Sum(block => Math.Max(block.Columns.Count, 1)) > MaxColumns)
            throw TooLarge($"The model has {variables.Count} variables", MaxColumns);

        Rivals = rivals.ConvertAll(rivalry => Array.ConvertAll(rivalry.Binaries, binary => BlockOf[binary]));
        SettleIdleSwitches();
        foreach (var counted in CountedBlocks.Of(this))
            AddRow(null, counted.ConvertAll(block => new Term(block, 1)), new Interval(-1, counted.Count + 1));
        foreach (var block in Blocks.Where(block => block.Columns.Count == 0))
            AddColumn(block, Hidden, new Interval(1, 1), isInteger: false);
        Columns = [.. Blocks.Select(block => block.Columns[0]), .. Blocks.SelectMany(block => block.Columns.Skip(1))];
        foreach (var (index, variable) in Columns.Concat<Variable>(Blocks).Index())
            variable.Index = index;
        Costs = new double[Columns.Count + Blocks.Count];
        foreach (var (variable, coefficient) in model.Objective.LinearTerms())
            Costs[LinearOf(variable).Index] = model.Sign * coefficient;
    }

    public bool IsPriced { get; }

    public List<Block> Blocks { get; } = [];

    /// <summary>Each block's first column, in the order of the blocks, and then the others.</summary>
    public List<Column> Columns { get; }

    public List<Row> Rows { get; } = [];

    /// <summary>The objective's linear terms as a cost to minimise, by column and then by switch.</summary>
    public double[] Costs { get; }

    public List<Block[]> Rivals { get; }

    /// <summary>For a block that conditions a row, the hidden block that is on while it is off.</summary>
    public Dictionary<Block, Block> Complements { get; } = [];

    /// <summary>Each model variable's column. A binary has one only if it is in the quadratic.</summary>
    public Column?[] ColumnOf { get; }

    /// <summary>The block that each model variable belongs to, or switches.</summary>
    public Block[] BlockOf { get; }

    /// <summary>Whether some variable's bounds leave it no value.</summary>
    public bool IsInfeasible => Blocks.Exists(block => block.Range.IsEmpty) || Rows.Exists(row => row.Sides.IsEmpty);

    /// <summary>Where a model variable stands in linear terms.</summary>
    public Variable LinearOf(int variable) => model.Variables.IsBinary(variable) ? BlockOf[variable] : ColumnOf[variable]!;

    private static UnsupportedException TooLarge(string what, int limit) =>
        new(UnsupportedException.Model, $"{what}. The dense engine takes up to {limit}.");

    private Block AddBlock(int binary, Interval range)
    {
        Blocks.Add(new Block { ModelVariable = binary, Range = range });
        return Blocks[^1];
    }

    private static Column AddColumn(Block block, int variable, Interval range, bool isInteger)
    {
        if (range.IsEmpty)
            block.Range = block.Range.Intersect(default);
        block.Columns.Add(new Column { Block = block, ModelVariable = variable, Range = range.IsEmpty ? default : range, IsInteger = isInteger });
        return block.Columns[^1];
    }

    private void AddVariable(int variable, int binary, Interval range)
    {
        BlockOf[variable] = binary >= 0 ? BlockOf[binary] : AddBlock(Hidden, new Interval(binary == OnOffStructure.OwnSwitch ? 0 : 1, 1));
        ColumnOf[variable] = AddColumn(BlockOf[variable], variable, range, model.Variables.IsIntegral(variable));
    }

    private void AddModelRow(JoinedRow row)
    {
        var (terms, sides) = (new List<Term>(row.Terms.Columns.Length), row.Sides);
        for (var k = 0; k < row.Terms.Columns.Length; k++)
            terms.Add(new Term(LinearOf(row.Terms.Columns[k]), row.Terms.Values[k]));
        if (model.Constraints.Conditions[row.Row] is { } condition)
        {
            // A column that exists only while the row is not enforced takes up whatever the row is broken by.
            var activity = terms.Aggregate(default(Interval), (sum, term) => sum.Plus(term.Variable.Hull.Times(term.Coefficient)));
            var excess = new Interval(
                double.IsFinite(sides.Lower) ? Math.Min(activity.Lower - sides.Lower, 0) : 0,
                double.IsFinite(sides.Upper) ? Math.Max(activity.Upper - sides.Upper, 0) : 0);
            var released = condition.IsOn ? ComplementOf(BlockOf[condition.Variable]) : BlockOf[condition.Variable];
            terms.Add(new Term(AddColumn(released, Hidden, excess, isInteger: false), -1));
        }

        AddRow(row, terms, sides);
    }

    private Block ComplementOf(Block block)
    {
        if (!Complements.TryGetValue(block, out var complement))
        {
            complement = Complements[block] = AddBlock(Hidden, new Interval(0, 1));
            AddRow(null, [new(block, 1), new(complement, 1)], new Interval(1, 1));
        }

        return complement;
    }

    /// <summary>An inequality gets a slack column equal to its activity. Where that counts switches or lots, the tree can branch on it.</summary>
    private void AddRow(JoinedRow? source, List<Term> terms, Interval sides)
    {
        if (sides.Lower == sides.Upper || sides.IsEmpty)
        {
            Rows.Add(new Row(source, terms, sides, null));
            return;
        }

        var isCount = terms.Count > 2 && (source is null || !model.Constraints.NonlinearParts.ContainsKey(source.Row))
            && terms.TrueForAll(term => term.Variable is Block ? term.Coefficient == terms[0].Coefficient
                : IsPriced && term.Variable is Column { IsInteger: true } && Math.Abs(term.Coefficient) == Math.Abs(terms[0].Coefficient));
        var slack = AddColumn(AddBlock(Hidden, new Interval(1, 1)), Hidden, sides, isInteger: false);
        slack.Spacing = isCount ? Math.Abs(terms[0].Coefficient) : 0;
        Rows.Add(new Row(source, terms, sides, slack));
    }

    /// <summary>A switch that is in no row and costs nothing may as well be on, if being on still allows 0.</summary>
    private void SettleIdleSwitches()
    {
        HashSet<Variable> busy = [.. Rivals.SelectMany(blocks => blocks)];
        foreach (var row in Rows)
        {
            foreach (var term in row.Terms)
            {
                if (term.Variable is Block)
                    busy.Add(term.Variable);
            }
        }

        foreach (var (variable, coefficient) in model.Objective.Variables.Zip(model.Objective.Coefficients))
        {
            if (coefficient > 0 == (model.Sense == Sense.Minimize))
                busy.Add(LinearOf(variable));
        }

        foreach (var block in Blocks.Where(
            block => block.IsFree && !busy.Contains(block) && block.Columns.TrueForAll(column => column.Range.HasZero)))
            (block.Range, block.IsIdle) = (new Interval(1, 1), true);
    }

    internal abstract class Variable
    {
        public required int ModelVariable { get; init; }

        /// <summary>A column's range while on; a switch's allowed values.</summary>
        public required Interval Range { get; set; }

        /// <summary>Its number in the <see cref="DenseProblem"/>.</summary>
        public int Index { get; set; }

        /// <summary>Every value that it can take.</summary>
        public virtual Interval Hull => Range.IsEmpty ? default : Range;
    }

    internal sealed class Block : Variable
    {
        public List<Column> Columns { get; } = [];

        public bool IsFree => Range.Lower < Range.Upper;

        /// <summary>Whether it is fixed on only because that can do no harm.</summary>
        public bool IsIdle { get; set; }
    }

    internal sealed class Column : Variable
    {
        public required Block Block { get; init; }

        public bool IsInteger
        {
            get => ModelVariable != Hidden && Spacing > 0;
            init => Spacing = value ? 1 : 0;
        }

        /// <summary>The distance between its values; 0 when it is continuous.</summary>
        public double Spacing { get; set; }

        public override Interval Hull => Block.Range.Lower > 0 ? Range : Range.WithZero();
    }

    internal readonly record struct Term(Variable Variable, double Coefficient);

    /// <summary>Σ terms = the slack, or, with no slack, the one value in <paramref name="Sides"/>.</summary>
    /// <param name="Source">Null for a row that the layout made up.</param>
    internal sealed record Row(JoinedRow? Source, List<Term> Terms, Interval Sides, Column? Slack)
    {
        public int ModelRow => Source?.Row ?? Hidden;
    }
}
