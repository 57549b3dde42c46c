namespace PerspectiveApi.Formats.Mps;

/// <summary>The names that the MPS readers of CPLEX, Gurobi, SCIP and HiGHS all take.</summary>
internal static class MpsNames
{
    public const string RightSides = "RHS";
    public const string Ranges = "RNG";
    public const string Bounds = "BND";
    public const string Marker = "MARKER";

    /// <summary>Some readers know a section by its word alone, and tell a missing name of a vector by looking among the rows and columns.</summary>
    private static readonly HashSet<string> Keywords = new(
        ($"{RightSides} {Ranges} {Bounds} {Marker} NAME OBJSENSE OBJSENS OBJSEN OBJNAME MAX MIN ROWS USERCUTS LAZYCONS COLUMNS RANGES BOUNDS SOS " +
         "SETS QUADOBJ QMATRIX QSECTION QCMATRIX CSECTION DELAYEDROWS MODELCUTS INDICATORS GENCONS PWLOBJ PWLNAM PWLCON ENDATA " +
         "QMATRIXVAR S1 S2").Split(' '),
        StringComparer.OrdinalIgnoreCase);

    /// <summary>Spaces, quotes and what is not printable ASCII become _. A keyword, or the start of a comment, gets a _ in front.</summary>
    public static string Fit(string name)
    {
        var fitted = string.Concat(name.Select(character => character is > ' ' and <= '~' and not ('\'' or '"') ? character : '_'));
        return fitted is [] or ['$' or '*', ..] || Keywords.Contains(fitted) ? $"_{fitted}" : fitted;
    }
}
