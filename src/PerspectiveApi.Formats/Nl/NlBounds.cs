using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Formats.Nl;

/// <summary>The range of a variable or a row, and where the file gives it.</summary>
/// <param name="Name">From the comment on its line, as an export has it.</param>
internal readonly record struct NlBounds(double Lower, double Upper, int Position, string? Name)
{
    /// <summary>Reads a <c>b</c> or <c>r</c> segment.</summary>
    public static List<NlBounds> ReadSegment(NlScanner scanner, int count, bool ofRows)
    {
        scanner.EndRecord();
        List<NlBounds> list = [];
        while (list.Count < count)
            list.Add(Read(scanner, ofRows));
        return list;
    }

    /// <summary>The names in a segment's comments, if every line has one.</summary>
    public static string[]? NamesOf(NlScanner scanner, List<NlBounds>? segment) =>
        segment is null || segment.Exists(bounds => bounds.Name is null)
            ? null
            : NlNames.Check([.. segment.Select(bounds => bounds.Name!)], position => segment[position].Position, scanner.Error);

    public void WarnIfCrossed(NlScanner scanner, string name, WarningList warnings)
    {
        if (Lower > Upper)
            warnings.AddCrossed(name, Lower, Upper, scanner.PlaceOf(Position));
    }

    private static NlBounds Read(NlScanner scanner, bool ofRow)
    {
        const string What = "a kind of bound from 0 to 4";
        var kind = scanner.ReadKey(What);
        var position = scanner.Position;
        if (kind is < '0' or > '4')
            throw kind == '5' && ofRow ? scanner.Unsupported("complementarity constraints") : scanner.UnexpectedKey(What, kind);
        var lower = kind is '0' or '2' or '4' ? scanner.ReadLimit("a bound") : double.NegativeInfinity;
        var upper = kind is '0' or '1' ? scanner.ReadLimit("a bound") : kind == '4' ? lower : double.PositiveInfinity;
        if (lower == double.PositiveInfinity || upper == double.NegativeInfinity)
            throw scanner.Error("No number can meet this infinite bound.");
        var name = scanner.PeekName();
        scanner.EndRecord();
        return new NlBounds(lower, upper, position, name);
    }
}
