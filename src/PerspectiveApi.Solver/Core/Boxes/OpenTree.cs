namespace PerspectiveApi.Solving.Core;

/// <summary>An open node: its own sides, as <see cref="PackedSides"/> writes them, and the bound that was proved for it.</summary>
internal readonly record struct OpenBox(byte[] Sides, double Bound, int Depth);

/// <summary>Open nodes that lie within common sides.</summary>
internal sealed record BoxGroup(byte[] Sides, List<OpenBox> Boxes);

/// <summary>The sum of what so many branchings to one side of a decision gained in the bound, for each unit that they moved the point.</summary>
internal readonly record struct BranchingRecord(int Decision, bool IsUp, double Sum, double Count);

/// <summary>
/// What is left of a search, or of a share of it, with no state of any engine. Over all the shares of a search this holds: the optimum is
/// at least some <see cref="ClosedBound"/>, or an optimum lies in some box and costs at least that box's bound. Presolve may have removed
/// other solutions, so a bound says no more than that. Dropping a side keeps it true, which is how an engine reads a decision that it lacks.
/// </summary>
/// <param name="Decisions">The names of what the sides restrict.</param>
/// <param name="ClosedBound">The least bound of the nodes that have been closed.</param>
internal sealed record OpenTree(string[] Decisions, List<BoxGroup> Groups, double ClosedBound)
{
    private const byte Format = 1;

    /// <summary>What a packed box or group takes besides its sides.</summary>
    private const int BytesOfHeading = 12;

    /// <summary>Where a tree is too large, its boxes keep at most so many sides, and then ever fewer.</summary>
    private const int MostKeptSides = 64;

    /// <summary>One box with no sides and no bound, which can stand for any tree.</summary>
    public static OpenTree Whole => new([], [new BoxGroup([], [new OpenBox([], double.NegativeInfinity, 0)])], double.PositiveInfinity);

    /// <summary>The values that are not 0 in the solution against which the nodes were closed; null if there is none.</summary>
    public Dictionary<string, double>? Solution { get; init; }

    /// <summary>The engine whose tree it is, if that took over from another.</summary>
    public string? FallBack { get; init; }

    /// <summary>Advice for the next search, which then need not learn where to branch. No bound rests on it.</summary>
    public List<BranchingRecord> Branchings { get; init; } = [];

    public int Count => Groups.Sum(group => group.Boxes.Count);

    public double Bound => Groups.SelectMany(group => group.Boxes).Select(box => box.Bound).Append(ClosedBound).Min();

    private long Bytes => Groups.Sum(group => BytesOfHeading + group.Sides.Length + group.Boxes.Sum(box => (long)BytesOfHeading + box.Sides.Length));

    /// <summary>Null if a later release has written it in another format.</summary>
    public static OpenTree? Unpack(byte[] packed)
    {
        using var reader = new BinaryReader(new MemoryStream(packed));
        if (reader.ReadByte() != Format)
            return null;
        List<T> ReadList<T>(Func<T> readItem) => [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => readItem())];
        byte[] ReadSides() => reader.ReadBytes(reader.Read7BitEncodedInt());
        BranchingRecord ReadBranching() => new(reader.Read7BitEncodedInt(), reader.ReadBoolean(), reader.ReadDouble(), reader.ReadDouble());
        OpenBox ReadBox() => new(ReadSides(), reader.ReadDouble(), reader.Read7BitEncodedInt());
        return new OpenTree([.. ReadList(reader.ReadString)], ReadList(() => new BoxGroup(ReadSides(), ReadList(ReadBox))), reader.ReadDouble())
        {
            FallBack = reader.ReadString() is { Length: > 0 } engine ? engine : null,
            Solution = reader.ReadBoolean() ? ReadList(() => (reader.ReadString(), reader.ReadDouble())).ToDictionary() : null,
            Branchings = ReadList(ReadBranching),
        };
    }

    public byte[] Pack()
    {
        using var buffer = new MemoryStream((int)Bytes);
        using var writer = new BinaryWriter(buffer);
        void WriteList<T>(IReadOnlyCollection<T> items, Action<T> writeItem)
        {
            writer.Write7BitEncodedInt(items.Count);
            foreach (var item in items)
                writeItem(item);
        }

        void WriteSides(byte[] sides)
        {
            writer.Write7BitEncodedInt(sides.Length);
            writer.Write(sides);
        }

        void WriteBox(OpenBox box)
        {
            WriteSides(box.Sides);
            writer.Write(box.Bound);
            writer.Write7BitEncodedInt(box.Depth);
        }

        writer.Write(Format);
        WriteList(Decisions, writer.Write);
        WriteList(Groups, group =>
        {
            WriteSides(group.Sides);
            WriteList(group.Boxes, WriteBox);
        });
        writer.Write(ClosedBound);
        writer.Write(FallBack ?? "");
        writer.Write(Solution is not null);
        if (Solution is not null)
        {
            WriteList(Solution, value =>
            {
                writer.Write(value.Key);
                writer.Write(value.Value);
            });
        }

        WriteList(Branchings, record =>
        {
            writer.Write7BitEncodedInt(record.Decision);
            writer.Write(record.IsUp);
            writer.Write(record.Sum);
            writer.Write(record.Count);
        });
        return buffer.ToArray();
    }

    /// <summary>The same bound in about so many bytes: boxes give way to their ancestors, each with the least bound below it.</summary>
    public OpenTree Within(long mostBytes)
    {
        var tree = this;
        for (var sides = MostKeptSides; tree.Bytes > mostBytes; sides = sides * 3 / 4)
        {
            if (sides == 0)
                return this with { Groups = [new BoxGroup([], Merged([.. Groups.SelectMany(group => group.Boxes)], 0))] };
            tree = tree with { Groups = tree.Groups.ConvertAll(group => group with { Boxes = Merged(group.Boxes, sides) }) };
        }

        return tree;
    }

    private static List<OpenBox> Merged(List<OpenBox> boxes, int sides) =>
    [
        .. boxes.Select(box => box with { Sides = PackedSides.Take(box.Sides, sides) })
            .GroupBy(box => Convert.ToBase64String(box.Sides), (_, alike) => alike.MinBy(box => box.Bound)),
    ];
}
