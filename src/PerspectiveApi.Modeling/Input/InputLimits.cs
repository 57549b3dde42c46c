namespace PerspectiveApi.Modeling.Input;

/// <summary>The largest input that the readers take.</summary>
internal static class InputLimits
{
    /// <summary>Bytes of one problem, after unpacking.</summary>
    public const int Bytes = 256 * 1024 * 1024;

    /// <summary>Levels of JSON objects and lists.</summary>
    public const int JsonDepth = 64;

    /// <summary>Levels of brackets, functions and powers in an expression.</summary>
    public const int ExpressionDepth = 200;

    /// <summary>Products that multiplying out brackets may create in one problem.</summary>
    public const int ExpandedProducts = 10_000_000;

    /// <summary>Characters in a name.</summary>
    public const int NameLength = 500;

    /// <summary>Rows of a full covariance matrix.</summary>
    public const int Assets = 5000;

    /// <summary>Factors of a factor model.</summary>
    public const int Factors = 2000;

    /// <summary>Numbers in a table of prices or of observations.</summary>
    public const int TableCells = 50_000_000;

    /// <summary>Bytes of all the parts of a workbook, after unpacking: about five million cells.</summary>
    public const int WorkbookBytes = 200 * 1024 * 1024;

    /// <summary>Coefficients that a portfolio's rules may create by giving one number for all assets.</summary>
    public const int SpreadCoefficients = 10_000_000;

    /// <summary>Points of an efficient frontier.</summary>
    public const int FrontierPoints = 1000;
}
