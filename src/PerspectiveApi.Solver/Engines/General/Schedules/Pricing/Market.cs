using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// The Lagrangian dual of the rows that have prices λ. Each row is a'x − s = 0 with s between its sides, so for any λ
/// <code>  constant + Σ over the blocks of min (cost − λ'A)·x + Σ over the rows of min λ·s  </code>
/// is a lower bound. Rows come and go, and each keeps its slot while it is there.
/// </summary>
internal sealed class Market
{
    /// <summary>The share of its terms' sizes that a bound gives away for rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The blocks share so many offers that have no weight, within these limits for each.</summary>
    private const int IdleOffers = 3000;
    private const int FewestIdle = 4;
    private const int MostIdle = 24;

    /// <summary>The work of putting a term into its block's offers, and of taking it out again.</summary>
    private const long WorkOfTerm = 300;

    private readonly Formulation formulation;

    private readonly (Bidder Bidder, int Position)[] owners;
    private readonly List<Bidder> blocks;
    private readonly List<Slot> slots = [];
    private readonly Dictionary<Row, int> slotOfRow = [];
    private readonly int width;
    private long askingWork;

    /// <param name="formulation">Gives the columns' costs and bounds.</param>
    /// <param name="width">The most rows that can have prices.</param>
    public Market(Formulation formulation, List<Block> parts, int width)
    {
        this.formulation = formulation;
        this.width = width;
        var mostIdle = Math.Clamp(IdleOffers / parts.Count, FewestIdle, MostIdle);
        blocks = parts.ConvertAll(block => new Bidder(block, Array.ConvertAll(block.Columns, column => formulation.Cost[column]), width, mostIdle));
        owners = new (Bidder, int)[formulation.ColumnCount];
        foreach (var bidder in blocks)
        {
            foreach (var (position, column) in bidder.Block.Columns.Index())
                owners[column] = (bidder, position);
        }

        Bidders = [.. blocks];
        Mixture = new OfferMixture(Bidders, width);
        Centre = new double[width];
    }

    /// <summary>The blocks, and then the sides of each slot.</summary>
    public List<Bidder> Bidders { get; }

    public OfferMixture Mixture { get; }

    /// <summary>By slot, the best prices so far.</summary>
    public double[] Centre { get; }

    public Span<double> Prices => Centre.AsSpan(0, slots.Count);

    public int RowCount => slotOfRow.Count;

    /// <summary>The times that the blocks have been asked.</summary>
    public long Round { get; private set; }

    public long Work => askingWork + Mixture.Work;

    public Bidder OwnerOf(int column) => owners[column].Bidder;

    public bool HasPrice(Row row) => slotOfRow.ContainsKey(row);

    public double PriceOf(Row row) => Centre[slotOfRow[row]];

    public IEnumerable<(Row Row, double Price)> PricedRows() =>
        slots.Where(slot => slot.Row is not null).Select(slot => (slot.Row!, PriceOf(slot.Row!)));

    /// <summary>A row that is not named gets the price 0.</summary>
    public void SetCentre((Row Row, double Price)[] prices)
    {
        Prices.Clear();
        foreach (var (row, price) in prices)
        {
            if (slotOfRow.TryGetValue(row, out var slot))
                Centre[slot] = price;
        }
    }

    /// <summary>Gives a row a price, if it has none and a slot is free, and sets its sides.</summary>
    /// <returns>False when no point within the bounds meets them.</returns>
    public bool TrySet(Row row, Interval sides)
    {
        var hasSlot = slotOfRow.TryGetValue(row, out var index);
        if (!hasSlot && slotOfRow.Count == width)
            return true;
        var slot = slots[hasSlot ? index : Open(row)];
        var range = Surroundings.Mended(sides.Intersect(slot.Activities));
        if (!range.IsEmpty && range != slot.Box.Ranges[0])
            SetSides(slot, range);
        return !range.IsEmpty;
    }

    public void RemoveAll(Predicate<Row> isUnwanted)
    {
        for (var index = slots.Count - 1; index >= 0; index--)
        {
            if (slots[index].Row is { } row && isUnwanted(row))
                Close(index, row);
            if (index < slots.Count - 1 || slots[index].Row is not null)
                continue;
            slots.RemoveAt(index);
            Bidders.RemoveAt(Bidders.Count - 1);
        }
    }

    /// <summary>The bound at these prices. The blocks' answers join their offers.</summary>
    public double Ask(ReadOnlySpan<double> prices)
    {
        Round++;
        var (bound, size) = (formulation.Constant, Math.Abs(formulation.Constant));
        foreach (var bidder in Bidders)
        {
            var least = bidder.Ask(prices, Round);
            if (!double.IsFinite(least))
                return least;
            bound += least;
            size += Math.Abs(least);
            askingWork += bidder.Block.Work;
        }

        return bound - Rounding * size;
    }

    /// <summary>Solves the master around the centre, and returns its estimate of the bound at the prices that it proposes.</summary>
    public double Mix(double step, double known, double tolerance)
    {
        Mixture.Solve(Prices, step, known - formulation.Constant, tolerance, Round);
        return formulation.Constant + Mixture.Estimate;
    }

    /// <summary>Writes the mixture's value of each column that can have a price.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadPoint(double[] point)
    {
        foreach (var bidder in blocks)
        {
            var columns = bidder.Block.Columns;
            foreach (var column in columns)
                point[column] = 0;
            foreach (var offer in bidder.Offers)
            {
                for (var k = 0; k < columns.Length && offer.Weight > 0; k++)
                    point[columns[k]] += offer.Weight * offer.Values[k];
            }
        }
    }

    private int Open(Row row)
    {
        var index = slots.FindIndex(slot => slot.Row is null);
        if (index < 0)
        {
            var box = new BoxBlock([-1], [default]);
            index = slots.Count;
            slots.Add(new Slot(box, new Bidder(box, [0], width, MostIdle)));
            slots[index].Sides.AddTerm(index, 0, -1);
            Bidders.Add(slots[index].Sides);
            SetSides(slots[index], default);
        }

        askingWork += WorkOfTerm * row.Columns.Length;
        for (var k = 0; k < row.Columns.Length; k++)
            owners[row.Columns[k]].Bidder.AddTerm(index, owners[row.Columns[k]].Position, row.Values[k]);
        slots[index].Row = row;
        slots[index].Activities = row.RangeIn(formulation.Lower, formulation.Upper).Outward();
        Mixture.Invalidate();
        return slotOfRow[row] = index;
    }

    private void Close(int index, Row row)
    {
        slotOfRow.Remove(row);
        foreach (var bidder in row.Columns.Select(column => owners[column].Bidder).Distinct())
            bidder.RemoveRow(index);
        slots[index].Row = null;
        Centre[index] = 0;
        SetSides(slots[index], default);
    }

    /// <summary>Both ends are offered at once, so that the master never proposes a price of the wrong sign.</summary>
    private void SetSides(Slot slot, Interval range)
    {
        slot.Box.Ranges[0] = range;
        slot.Sides.Forget();
        Span<double> prices = stackalloc double[slots.Count];
        foreach (var sign in (ReadOnlySpan<double>)[1, -1])
        {
            prices.Fill(sign);
            slot.Sides.Ask(prices, Round);
        }

        Mixture.Invalidate();
    }

    private sealed record Slot(BoxBlock Box, Bidder Sides)
    {
        /// <summary>Null while the slot is free.</summary>
        public Row? Row { get; set; }

        /// <summary>What the columns' bounds allow the row.</summary>
        public Interval Activities { get; set; }
    }
}
