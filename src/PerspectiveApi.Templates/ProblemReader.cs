using System.Text.Json;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Json.General;
using PerspectiveApi.Formats.Lp;
using PerspectiveApi.Formats.Mof;
using PerspectiveApi.Formats.Mps;
using PerspectiveApi.Formats.Nl;
using PerspectiveApi.Formats.Osil;
using PerspectiveApi.Formats.Qplib;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Commitment;
using PerspectiveApi.Templates.Commitment.Importers;
using PerspectiveApi.Templates.Facilities;
using PerspectiveApi.Templates.Networks;
using PerspectiveApi.Templates.Ofdma;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Portfolio;
using PerspectiveApi.Templates.Regression;
using PerspectiveApi.Templates.Sensors;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates;

/// <summary>Reads a problem in any format or template.</summary>
public static class ProblemReader
{
    private const string General = "general";
    private const string Nl = "nl";

    private static readonly OrderedDictionary<string, FormatReader> FormatReaders = new()
    {
        ["json"] = ReadJson,
        ["lp"] = (bytes, _, _) => AsGeneral(LpReader.Read(bytes)),
        [Nl] = (bytes, _, _) => AsGeneral(NlReader.Read(bytes)),
        ["mps"] = (bytes, _, _) => AsGeneral(MpsReader.Read(bytes)),
        ["qps"] = (bytes, _, _) => AsGeneral(MpsReader.Read(bytes)),
        ["osil"] = (bytes, _, depth) => AsGeneral(OsilReader.Read(bytes, depth)),
        ["qplib"] = (bytes, _, _) => AsGeneral(QplibReader.Read(bytes)),
        ["mof"] = (bytes, rootPath, depth) => AsGeneral(MofReader.Read(bytes, rootPath, depth)),
        [DimacsReader.Format] = (bytes, _, _) => DimacsReader.Read(bytes),
        [OrLibraryReader.Format] = (bytes, _, _) => OrLibraryReader.Read(bytes),
        [ModReader.Format] = (bytes, _, _) => ModReader.Read(bytes),
        [TableProblem.Csv] = (bytes, _, _) => TableProblem.Read(TableSource.OfFile(bytes, isWorkbook: false)),
        [TableProblem.Workbook] = (bytes, _, _) => TableProblem.Read(TableSource.OfFile(bytes, isWorkbook: true)),
    };

    private static readonly OrderedDictionary<string, Func<JsonInput, Problem>> TemplateReaders = new()
    {
        [PortfolioProblem.TypeName] = problem => PortfolioProblem.Read(problem, file: null),
        [SensorProblem.TypeName] = SensorProblem.Read,
        [NetworkProblem.TypeName] = NetworkProblem.Read,
        [FacilityProblem.TypeName] = FacilityProblem.Read,
        [OfdmaProblem.TypeName] = OfdmaProblem.Read,
        [CommitmentProblem.TypeName] = CommitmentProblem.Read,
        [RegressionProblem.TypeName] = problem => RegressionProblem.Read(problem, file: null),
    };

    private delegate Problem FormatReader(ReadOnlyMemory<byte> bytes, string rootPath, int expressionDepth);

    /// <summary>The formats that this version reads.</summary>
    public static IReadOnlyList<string> Formats { get; } = [.. FormatReaders.Keys];

    /// <summary>The values of a JSON problem's <c>type</c>, besides <c>general</c>.</summary>
    public static IReadOnlyList<string> Templates { get; } = [.. TemplateReaders.Keys];

    /// <summary>Reads and validates a problem, gzipped or not.</summary>
    /// <param name="rootPath">What JSON paths start with: <c>$.problem</c> when the problem came inside a job.</param>
    /// <param name="expressionDepth">The levels that an expression may nest, up to <see cref="LimitErrors.DeepestExpression"/>.</param>
    /// <exception cref="InvalidInputException">The input is malformed.</exception>
    /// <exception cref="UnsupportedException">This version lacks the format, the template or a section of the file, or a limit is passed.</exception>
    public static Problem Read(
        ReadOnlyMemory<byte> bytes, string format = "json", string rootPath = "$", int expressionDepth = InputLimits.ExpressionDepth)
    {
        using var reading = Reading.BeginModel();
        return ReaderOf(format)(Unpacker.Unpack(bytes, rootPath), rootPath, expressionDepth);
    }

    /// <summary>The format that a file's name stands for, which this version may lack. Null when the name has no extension.</summary>
    public static string? FormatOf(string path) => ProblemFile.FormatOf(path);

    /// <summary>Reads a file in the format that its extension names.</summary>
    /// <inheritdoc cref="Read" path="/exception"/>
    public static Problem ReadFile(string path) => ReadFile(path, format: null);

    /// <summary>Reads a file in the given format, or else in that of its extension.</summary>
    /// <inheritdoc cref="Read" path="/exception"/>
    public static Problem ReadFile(string path, string? format)
    {
        using var reading = Reading.BeginModel();
        var bytes = ProblemFile.ReadBytes(path);
        format ??= ProblemFile.FormatOf(path)
            ?? throw new InvalidInputException(path, "The name has no extension, such as .json or .lp, to tell the format.");
        if (!format.Equals(Nl, StringComparison.OrdinalIgnoreCase))
            return ReaderOf(format)(Unpacker.Unpack(bytes, path), "$", InputLimits.ExpressionDepth);
        return AsGeneral(NlReader.Read(Unpacker.Unpack(bytes, path), ProblemFile.NamesBeside(path, ".col"), ProblemFile.NamesBeside(path, ".row")));
    }

    /// <summary>Reads the option <c>start</c> from a file that holds one, or holds a result.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static StartJson ReadStartFile(string path)
    {
        using var document = JsonSource.Parse(Unpacker.Unpack(ProblemFile.ReadBytes(path), path));
        return StartJson.ReadStartOrResult(new JsonInput(document.RootElement, "$"));
    }

    /// <summary>Reads the option <c>multipliers</c> from a file that holds a result.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed, or has no relaxation duals.</exception>
    public static Dictionary<string, double> ReadMultipliersFile(string path)
    {
        using var document = JsonSource.Parse(Unpacker.Unpack(ProblemFile.ReadBytes(path), path));
        return MultipliersJson.ReadResult(new JsonInput(document.RootElement, "$"));
    }

    private static FormatReader ReaderOf(string format) =>
        FormatReaders.TryGetValue(format.ToLowerInvariant(), out var reader)
            ? reader
            : throw new UnsupportedException(
                UnsupportedException.Format,
                $"This version does not read the format {Wording.Quote(format)}. It reads: {string.Join(", ", Formats)}.");

    private static Problem ReadJson(ReadOnlyMemory<byte> bytes, string rootPath, int expressionDepth)
    {
        using var document = JsonSource.Parse(bytes, rootPath);
        return ReadDocument(new JsonInput(document.RootElement, rootPath), expressionDepth);
    }

    internal static Problem ReadDocument(JsonInput root, int expressionDepth)
    {
        using var reading = Reading.BeginModel();
        var field = root.Members().FirstOrDefault(member => member is { Key: "type", Value.Kind: not JsonValueKind.Null });
        var type = field.Key is null ? General : field.Value.Text();
        if (field.Key is null && root.Members().Any(member => PglibReader.IsMark(member.Key)))
            return PglibReader.Read(root);
        if (field.Key is null && root.Members().Any(member => JuliaReader.IsMark(member.Key)))
            return JuliaReader.Read(root);
        if (field.Key is null && MofReader.Recognises(root))
            return AsGeneral(MofReader.Read(root, expressionDepth));
        if (field.Key is null)
            RefuseOtherDocuments(root);
        if (type == General)
            return AsGeneral(GeneralJson.Read(root, expressionDepth));
        if (TemplateReaders.TryGetValue(type, out var reader))
            return OwnRules.Extend(reader(root), root, expressionDepth);
        throw field.Value.Error(Wording.NotOneOf("problem type", type, [General, .. Templates]));
    }

    /// <summary>Explains the documents that are most often taken for a general problem.</summary>
    private static void RefuseOtherDocuments(JsonInput root)
    {
        foreach (var (key, value) in root.Members())
        {
            if (key == "covariance")
                throw value.Error("A general problem has no field 'covariance'. For a portfolio, add \"type\": \"portfolio\".");
            if (TemplateWith(key) is { } template)
                throw value.Error($"A general problem has no field '{key}'. For the template that has, add \"type\": \"{template}\".");
            if (key == "problem")
                throw value.Error("A problem has no field 'problem'. If this is the body of a job, send only what is inside that field.");
        }
    }

    private static string? TemplateWith(string field) => field switch
    {
        "factorModel" => PortfolioProblem.TypeName,
        "maxFeatures" => RegressionProblem.TypeName,
        "sensors" => SensorProblem.TypeName,
        "noise" or "bandwidth" or "demands" => OfdmaProblem.TypeName,
        "nodes" or "arcs" => NetworkProblem.TypeName,
        "facilities" or "customers" => FacilityProblem.TypeName,
        "periods" or "thermalUnits" or "hydroUnits" or "storageUnits" => CommitmentProblem.TypeName,
        _ => null,
    };

    private static Problem AsGeneral(ParsedModel parsed) => new(General, parsed.Model, parsed.Warnings) { Start = parsed.Start };
}
