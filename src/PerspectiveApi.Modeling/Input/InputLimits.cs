namespace PerspectiveApi.Modeling.Input;

/// <summary>The largest input that the readers take.</summary>
internal static class InputLimits
{
    /// <summary>Bytes of one problem, after unpacking.</summary>
    public const int Bytes = 256 * 1024 * 1024;

    /// <summary>Levels of JSON objects and lists.</summary>
    public const int JsonDepth = 64;

    /// <summary>Values, keys and closing brackets in a JSON text. The largest covariance has 25 million.</summary>
    public const int JsonTokens = 30_000_000;

    /// <summary>Entries of one JSON list or object.</summary>
    public const int JsonEntries = 5_000_000;

    /// <summary>Bytes of one JSON string, which may hold a whole table.</summary>
    public const int JsonStringBytes = 128 * 1024 * 1024;

    /// <summary>Bytes of one expression's text.</summary>
    public const int ExpressionBytes = 64 * 1024 * 1024;

    /// <summary>Numbers, variables and operations in all the expressions of a problem.</summary>
    public const int ExpressionSteps = 8_000_000;

    /// <summary>Linear and quadratic terms that a model file lists.</summary>
    public const int FileTerms = 8_000_000;

    /// <summary>Lines of a file that is read by the line.</summary>
    public const int FileLines = 20_000_000;

    /// <summary>Bytes of such a line, and of a word or an XML tag in any other file.</summary>
    public const int RecordBytes = 1024 * 1024;

    /// <summary>Variables of a model, and its constraints, unless a service has limits of its own.</summary>
    public const int ModelSize = 12_000_000;

    /// <summary>The same for a service, by default. So many can be counted within a heap of 1 GB.</summary>
    public const int ServiceModelSize = 2_000_000;

    /// <summary>Characters in all the names of a model. A template or an OSiL file may repeat a long name in many others.</summary>
    public const int AllNamesLength = 150_000_000;

    /// <summary>Keys that one set of changes adds to the objects of its base.</summary>
    public const int AddedKeys = 100_000;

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

    /// <summary>Lines of a CSV file.</summary>
    public const int TableLines = 10_000_000;

    /// <summary>Cells of a workbook's sheets, up to the last that has a value in each.</summary>
    public const int WorkbookCells = 5_000_000;

    /// <summary>Bytes of all the parts of a workbook, after unpacking.</summary>
    public const int WorkbookBytes = 200 * 1024 * 1024;

    /// <summary>Bytes of a workbook's styles, and of its list of sheets. Excel allows 65,490 styles.</summary>
    public const int WorkbookIndexBytes = 32 * 1024 * 1024;

    /// <summary>Coefficients that a portfolio's rules may create by giving one number for all assets.</summary>
    public const int SpreadCoefficients = 10_000_000;

    /// <summary>Scenarios times assets, in a portfolio's tail loss.</summary>
    public const int ScenarioReturns = 10_000_000;

    /// <summary>Points of an efficient frontier, and sizes of a regression's path.</summary>
    public const int FrontierPoints = 1000;
}
