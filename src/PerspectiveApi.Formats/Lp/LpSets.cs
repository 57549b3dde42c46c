using PerspectiveApi.Modeling;

namespace PerspectiveApi.Formats.Lp;

/// <summary>Reads the section of special ordered sets: <c>[name:] S1|S2:: variable:weight ...</c></summary>
internal sealed class LpSets(LpScanner scanner, LpVariables variables, LpRows rows)
{
    private readonly FileSets sets = new();

    /// <summary>Reads the start of a set, or one member.</summary>
    public void ReadNext()
    {
        var (start, place) = (scanner.Current, LpScanner.Place(scanner.Current.Line));
        var name = IsType(start) ? null : rows.ReadLabel();
        if (IsType(scanner.Current))
        {
            sets.Open(name, scanner.IsWord(scanner.Current, "s1"u8) ? 1 : 2, place);
            scanner.Current = scanner.After(scanner.After(scanner.After(scanner.Current)));
            return;
        }

        scanner.Current = start;
        if (sets.Current is null)
            throw scanner.Expected("the start of a set, such as 'name: S1::'");
        var variable = variables.ReadKnown();
        if (!scanner.Take(LpTokenKind.Colon))
            throw scanner.Expected("a colon and the member's weight");
        sets.Add(variable, scanner.ReadSigns() * scanner.ReadNumber(), place);
    }

    public void AddTo(ModelBuilder model) => sets.AddTo(model, variables.Names);

    private bool IsType(in LpToken token) => (scanner.IsWord(token, "s1"u8) || scanner.IsWord(token, "s2"u8))
        && scanner.After(token) is { Kind: LpTokenKind.Colon } colon && scanner.After(colon).Kind == LpTokenKind.Colon;
}
