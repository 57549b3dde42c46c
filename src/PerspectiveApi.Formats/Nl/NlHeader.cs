using PerspectiveApi.Formats.Writing;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>The ten lines of text that start every .nl file.</summary>
internal sealed class NlHeader
{
    public const string NameComment = "# problem ";

    private readonly NlTextScanner scanner;

    /// <summary>Integrality is given by position alone: each group of variables ends with its integers.</summary>
    private readonly (int End, int Count)[] integerGroups;
    private readonly (int End, int Count) binaryGroup;

    /// <param name="fileLength">Each variable and row takes a byte at least, so this bounds what the counts may allocate.</param>
    public NlHeader(NlTextScanner scanner, int fileLength)
    {
        this.scanner = scanner;
        const string Start = "'g' or 'b', which starts an .nl file";
        var key = scanner.AtEnd ? throw scanner.Error("The input is empty.") : scanner.ReadKey(Start);
        IsBinary = key is 'g' or 'b' ? key == 'b' : throw scanner.UnexpectedKey(Start, key);
        if (scanner.ReadRestOfLine().Split(NameComment, 2) is [_, var title]
            && (Comments.Unquoted(title) ?? title.Trim()) is { Length: > 0 and <= InputLimits.NameLength } name)
            Name = name.Contains('\0') ? throw scanner.Error("A name cannot contain the character U+0000.") : name;

        var sizes = ReadLine("the numbers of variables, constraints and objectives", 3);
        (Variables, Rows, Objectives) = (sizes[0], sizes[1], sizes[2]);
        if (sizes[5] > 0)
            throw scanner.Unsupported("logical constraints");
        if (Variables == 0)
            throw scanner.Error("A problem needs at least one variable.");
        if ((long)Variables + Rows + Objectives > fileLength)
            throw scanner.Error("The file is too short for this many variables, constraints and objectives. It may be cut short.");
        Reading.RequireVariables(Variables);
        Reading.RequireConstraints(Rows);
        Reading.RequireItems(Objectives);

        var nonlinear = ReadLine("the numbers of nonlinear constraints and objectives", 2);
        NonlinearRows = nonlinear[0] <= Rows ? nonlinear[0] : throw scanner.Error("There are more nonlinear constraints than constraints.");
        if (nonlinear[2] > 0)
            throw scanner.Unsupported("complementarity constraints");
        ReadLine("the numbers of network constraints", 2);

        var groups = ReadLine("the numbers of nonlinear variables", 3);
        var (inRows, inObjectives, inBoth) = (groups[0], groups[1], groups[2]);
        var nonlinearVariables = Math.Max(inRows, inObjectives);
        if (nonlinearVariables > Variables || inBoth > Math.Min(inRows, inObjectives))
            throw scanner.Error("The numbers of nonlinear variables do not fit each other, or the number of variables.");

        var arithmetic = ReadLine("the numbers of network variables and functions", 2)[2];
        if (IsBinary && arithmetic > 2)
            throw scanner.Unsupported($"binary numbers of the kind {arithmetic}, which are not IEEE");
        IsBigEndian = arithmetic == 2;

        var discrete = ReadLine("the numbers of binary and integer variables", 2);
        if ((long)discrete[0] + discrete[1] > Variables - nonlinearVariables
            || discrete[2] > inBoth || discrete[3] > inRows - inBoth || discrete[4] > nonlinearVariables - inRows)
            throw scanner.Error("There are more binary and integer variables than lines 2 and 5 leave room for.");
        binaryGroup = (Variables - discrete[1], discrete[0]);
        integerGroups = [(inBoth, discrete[2]), (inRows, discrete[3]), (inObjectives, discrete[4]), (Variables, discrete[1])];

        var nonzeros = ReadLine("the numbers of nonzeros", 2);
        (RowNonzeros, ObjectiveNonzeros) = (nonzeros[0], nonzeros[1]);
        ReadLine("the lengths of the longest names", 2);
        var defined = ReadLine("the numbers of defined variables", 3).Sum(count => (long)count);
        DefinedVariables = defined <= fileLength ? (int)defined : throw scanner.Error("The file is too short for this many defined variables.");
        Reading.RequireItems(DefinedVariables);
    }

    public string? Name { get; }

    public bool IsBinary { get; }

    public bool IsBigEndian { get; }

    public int Variables { get; }

    public int DefinedVariables { get; }

    public int Rows { get; }

    /// <summary>They come first among the rows.</summary>
    public int NonlinearRows { get; }

    public int Objectives { get; }

    public int RowNonzeros { get; }

    public int ObjectiveNonzeros { get; }

    public bool DeclaresBinary(int variable) => Holds(binaryGroup, variable);

    public bool DeclaresInteger(int variable) => integerGroups.Any(group => Holds(group, variable));

    private static bool Holds((int End, int Count) group, int variable) => variable < group.End && variable >= group.End - group.Count;

    /// <summary>The counts on a line. Those that older writers leave out are 0.</summary>
    private int[] ReadLine(string what, int required)
    {
        var counts = new int[6];
        for (var field = 0; field < counts.Length && (field < required || scanner.HasField); field++)
            counts[field] = scanner.ReadCount(what);
        scanner.ReadRestOfLine();
        return counts;
    }
}
