using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>The <c>options</c> object of a job.</summary>
public static class OptionsJson
{
    private static readonly string[] Fields =
    [
        "method", "diagonal", "relax", "gap", "absoluteGap", "timeLimit", "nodeLimit", "threads", "seed", "start", "multipliers", "fix",
        "ratioCuts", "perspectiveCuts", "tightening", "boxCuts", "proof", "workers", "solutions",
    ];

    /// <summary>Reads options. One that is absent or null keeps its default, and so do all when the object is.</summary>
    /// <param name="start">The option <c>start</c>, for the caller to resolve.</param>
    /// <param name="fix">The option <c>fix</c>, likewise.</param>
    /// <param name="multipliers">The option <c>multipliers</c>, likewise.</param>
    /// <exception cref="InvalidInputException">A field is unknown, or a value is of the wrong kind or out of range.</exception>
    /// <exception cref="UnsupportedException"><c>start</c> is given with <c>relax</c>.</exception>
    public static SolveOptions Read(
        JsonInput options, SolveOptions defaults, out StartJson? start, out StartJson? fix, out MultipliersJson? multipliers)
    {
        (start, fix, multipliers) = (null, null, null);
        if (options.Kind is JsonValueKind.Undefined or JsonValueKind.Null)
            return defaults;
        var fields = options.Fields(Fields);
        var read = new SolveOptions
        {
            Method = fields.Optional("method")?.Choice<Method>("method") ?? defaults.Method,
            Diagonal = fields.Optional("diagonal")?.Choice<DiagonalChoice>("diagonal") ?? defaults.Diagonal,
            PerspectiveCuts = fields.Optional("perspectiveCuts")?.Choice<PerspectiveCuts>("setting") ?? defaults.PerspectiveCuts,
            Tightening = fields.Optional("tightening")?.Boolean() ?? defaults.Tightening,
            BoxCuts = fields.Optional("boxCuts")?.Boolean() ?? defaults.BoxCuts,
            Relax = fields.Optional("relax")?.Boolean() ?? defaults.Relax,
            Proof = fields.Optional("proof")?.Boolean() ?? defaults.Proof,
            Gap = fields.Optional("gap")?.Number() ?? defaults.Gap,
            AbsoluteGap = fields.Optional("absoluteGap")?.Number() ?? defaults.AbsoluteGap,
            TimeLimit = fields.Optional("timeLimit")?.Number() ?? defaults.TimeLimit,
            NodeLimit = fields.Optional("nodeLimit")?.WholeNumber(0, long.MaxValue) ?? defaults.NodeLimit,
            Threads = (int?)fields.Optional("threads")?.WholeNumber(1, OptionRanges.MaxThreads) ?? defaults.Threads,
            Workers = (int?)fields.Optional("workers")?.WholeNumber(1, OptionRanges.MaxWorkers) ?? defaults.Workers,
            Solutions = (int?)fields.Optional("solutions")?.WholeNumber(1, OptionRanges.MaxSolutions) ?? defaults.Solutions,
            Seed = (int?)fields.Optional("seed")?.WholeNumber(int.MinValue, int.MaxValue) ?? defaults.Seed,
            RatioCuts = fields.Optional("ratioCuts") is { } families ? RatioCutsJson.Read(families) : defaults.RatioCuts,
        };
        OptionRanges.Check(read, option => JsonPath.Member(options.Path, option));
        if (fields.Optional("method") is not null && fields.Optional("perspectiveCuts") is { } cuts)
            RequireCutsToFit(read, cuts.Path);
        if (fields.Optional("fix") is { } held)
            fix = StartJson.Read(held);
        if (fields.Optional("start") is { } given)
            start = read.Relax ? throw StartWithRelax(given.Path) : StartJson.Read(given);
        if (fields.Optional("multipliers") is { } prices)
            multipliers = MultipliersJson.Read(prices);
        return read;
    }

    /// <summary>For a user who has named both the method and the perspective cuts.</summary>
    public static void RequireCutsToFit(SolveOptions options, string place)
    {
        if (options is { Method: Method.Plain, PerspectiveCuts: not PerspectiveCuts.Off })
            throw new UnsupportedException(UnsupportedException.Option, "The method 'plain' makes no perspective cuts. Leave one out.", place);
    }

    public static UnsupportedException StartWithRelax(string place) =>
        new(UnsupportedException.Option, "A relaxation has no use for a start. Leave out one of the two options.", place);

    /// <summary>Writes the object that <see cref="Read"/> reads. A limit that is not set is absent, and so is a proof that is not wanted.</summary>
    public static void Write(Utf8JsonWriter writer, SolveOptions options)
    {
        writer.WriteStartObject();
        writer.WriteString("method", PublicNames.Of(options.Method));
        writer.WriteString("diagonal", PublicNames.Of(options.Diagonal));
        writer.WriteBoolean("relax", options.Relax);
        if (options.Proof)
            writer.WriteBoolean("proof", true);
        writer.WriteNumber("gap", options.Gap);
        writer.WriteNumber("absoluteGap", options.AbsoluteGap);
        if (options.TimeLimit is { } seconds)
            writer.WriteNumber("timeLimit", seconds);
        if (options.NodeLimit is { } nodes)
            writer.WriteNumber("nodeLimit", nodes);
        writer.WriteNumber("threads", options.Threads);
        writer.WriteNumber("workers", options.Workers);
        writer.WriteNumber("solutions", options.Solutions);
        writer.WriteNumber("seed", options.Seed);
        if (options.RatioCuts is { } families)
            RatioCutsJson.Write(writer, families);
        writer.WriteString("perspectiveCuts", PublicNames.Of(options.PerspectiveCuts));
        writer.WriteBoolean("tightening", options.Tightening);
        writer.WriteBoolean("boxCuts", options.BoxCuts);
        writer.WriteEndObject();
    }
}
