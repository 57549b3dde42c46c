using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats;

/// <summary>A model whose file describes each variable and row in several places. It is checked once the whole file has been read.</summary>
internal sealed class FileModel
{
    /// <summary>A bound of this size is infinite, as in CPLEX.</summary>
    private const double Infinite = 1e20;

    private readonly HashSet<string> rowNames = [];
    private long namesLength;

    public string? Name { get; private set; }

    public Sense Sense { get; set; }

    public FileRow Objective { get; } = new("objective", "line 1");

    public VariableNames Names { get; } = new();

    public List<FileVariable> Variables { get; } = [];

    public List<FileRow> Rows { get; } = [];

    public FileSets Sets { get; } = new();

    public WarningList Warnings { get; } = new();

    /// <summary>A bound or a side of a row as a file means it.</summary>
    public static double AsLimit(double number) => Math.Abs(number) >= Infinite ? double.CopySign(double.PositiveInfinity, number) : number + 0.0;

    public static string FitName(string name, string place) => name.Length > InputLimits.NameLength
        ? throw new InvalidInputException(place, $"The name {Wording.Quote(name)} is longer than {InputLimits.NameLength} characters.")
        : name.Contains('\0') ? throw new InvalidInputException(place, "A name cannot contain the character U+0000.") : name;

    public void SetName(string name, string place) => Name = name.Length == 0 ? null : FitName(name, place);

    /// <summary>It starts continuous, from 0 up.</summary>
    public FileVariable AddVariable(string name, string place)
    {
        Reading.RequireVariables(Variables.Count + 1);
        Reading.RequireNames(namesLength += name.Length);
        if (!Names.TryAdd(FitName(name, place)))
            throw new InvalidInputException(place, $"The variable {Wording.Quote(name)} is declared twice.");
        Variables.Add(new FileVariable(name, place));
        return Variables[^1];
    }

    /// <summary>It starts with no terms and no bounds. An unnamed row is called #index.</summary>
    public FileRow AddRow(string? name, string place)
    {
        name ??= $"#{Rows.Count}";
        Reading.RequireConstraints(Rows.Count + 1);
        Reading.RequireNames(namesLength += name.Length);
        if (!rowNames.Add(FitName(name, place)))
            throw new InvalidInputException(place, $"Two rows have the name {Wording.Quote(name)}.");
        Rows.Add(new FileRow(name, place));
        return Rows[^1];
    }

    /// <param name="place">Where the variables belong in the file.</param>
    public ParsedModel Build(string place)
    {
        if (Variables.Count == 0)
            throw new InvalidInputException(place, "A problem needs at least one variable.");
        var model = new ModelBuilder(Name);
        Variables.ForEach(variable => AddTo(model, variable));
        model.SetObjective(Sense, Objective.Build(Names.All));
        foreach (var row in Rows)
        {
            if (row.Lower == double.PositiveInfinity || row.Upper == double.NegativeInfinity || double.IsNaN(row.Lower) || double.IsNaN(row.Upper))
                throw new InvalidInputException(row.Place, $"No number can meet the limits of the row {Wording.Quote(row.Name)}.");
            if (row is { When: null } && row.Lower > row.Upper)
                Warnings.AddCrossed(row.Name, row.Lower, row.Upper, row.Place);
            else if (row.Lower > row.Upper)
                throw new InvalidInputException(row.Place, $"The lower limit of the row {Wording.Quote(row.Name)} is above its upper limit.");
            if (row.When is { } when && Variables[when.Variable] is { Type: not VariableType.Binary } other)
                throw new InvalidInputException(row.Place, $"An indicator must be binary, but {Wording.Quote(other.Name)} is not.");
            model.AddConstraint(row.Name, row.Build(Names.All), row.Lower, row.Upper, row.When);
        }

        Sets.AddTo(model, Names.All);
        return new ParsedModel(model.Build(), Warnings.Build());
    }

    private void AddTo(ModelBuilder model, FileVariable variable)
    {
        var (name, lower, upper) = (variable.Name, variable.Lower, variable.Upper);
        if (lower == double.PositiveInfinity || upper == double.NegativeInfinity)
            throw new InvalidInputException(variable.Place, $"No number can meet this infinite bound on {Wording.Quote(name)}.");
        if (lower > upper && !variable.IsSemi)
            Warnings.AddCrossed(name, lower, upper, variable.Place);
        else if (lower > upper)
            Warnings.AddForcedOff(name, lower, upper, variable.Place);
        model.AddVariable(name, variable.Type, lower, upper);
    }
}

internal sealed class FileVariable(string name, string place)
{
    public string Name => name;

    /// <summary>Where the file last said something about it.</summary>
    public string Place { get; set; } = place;

    public double Lower { get; set; }

    public double Upper { get; set; } = double.PositiveInfinity;

    public bool IsInteger { get; set; }

    public bool IsSemi { get; set; }

    public VariableType Type => (IsSemi, IsInteger) switch
    {
        (true, true) => VariableType.Semiinteger,
        (true, false) => VariableType.Semicontinuous,
        (false, true) => Lower >= 0 && Upper <= 1 ? VariableType.Binary : VariableType.Integer,
        (false, false) => VariableType.Continuous,
    };

    public void MakeBinary() => (IsInteger, Lower, Upper) = (true, Math.Max(Lower, 0), Math.Min(Upper, 1));
}

internal sealed class FileRow(string name, string place)
{
    private FunctionBuilder? body;

    public string Name => name;

    /// <summary>Where a fault in the row as a whole is reported.</summary>
    public string Place { get; set; } = place;

    public FunctionBuilder Body => body ??= new FunctionBuilder();

    public double Lower { get; set; } = double.NegativeInfinity;

    public double Upper { get; set; } = double.PositiveInfinity;

    public Condition? When { get; set; }

    public Function Build(IReadOnlyList<string> names)
    {
        var function = body?.Build() ?? Function.Zero;
        return Overflow.Find(function, names, Lower, Upper) is { } cause ? throw new InvalidInputException(Place, cause) : function;
    }
}
