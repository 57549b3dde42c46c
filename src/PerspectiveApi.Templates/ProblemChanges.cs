using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates;

/// <summary>Reads a problem that is given as a base and changes to it.</summary>
public static class ProblemChanges
{
    /// <summary>The base as JSON. A model file stands for the general problem that it holds.</summary>
    /// <param name="place">Where the request names the base.</param>
    /// <exception cref="UnsupportedException">The file is an instance of a template, and has no fields for changes to name.</exception>
    public static SourceLayer Open(ReadOnlyMemory<byte> bytes, string format, string place) =>
        format == "json" ? new SourceLayer(bytes)
        : format == CsvProblem.Format ? new SourceLayer(CsvProblem.AsJson(bytes))
        : Open(ProblemReader.Read(bytes, format, "$", LimitErrors.DeepestExpression), place);

    /// <summary>The same for a file, which is checked first unless it is a table, whose reading the changes may settle.</summary>
    public static SourceLayer OpenFile(string path, string? format)
    {
        if (ProblemReader.IsTable(path, format))
            return Open(ReadFile(path), CsvProblem.Format, path);
        if (!"json".Equals(format ?? ProblemFile.FormatOf(path), StringComparison.OrdinalIgnoreCase))
            return Open(ProblemReader.ReadFile(path, format), path);
        var layer = new SourceLayer(ReadFile(path));
        ProblemReader.ReadDocument(layer.Input, InputLimits.ExpressionDepth);
        return layer;
    }

    /// <summary>The bytes of a file of changes, unpacked.</summary>
    public static ReadOnlyMemory<byte> ReadFile(string path) => Unpacker.Unpack(ProblemFile.ReadBytes(path), path);

    public static Problem Read(ChangedDocument document, int expressionDepth)
    {
        var problem = ProblemReader.ReadDocument(document.Root, expressionDepth);
        return problem with { Warnings = [.. problem.Warnings, .. document.Warnings] };
    }

    /// <summary>Applies changes, and validates the outcome as any problem is.</summary>
    /// <param name="path">Where the changes stand, such as <c>$.changes</c>. Every fault is placed under it.</param>
    /// <exception cref="InvalidInputException">The changes are malformed, name what is not there, or leave a malformed problem.</exception>
    /// <exception cref="UnsupportedException">They leave a problem that this version cannot read.</exception>
    public static (ChangedDocument Document, Problem Problem) Apply(
        ChangedDocument basis, SourceLayer changes, string path, int expressionDepth = InputLimits.ExpressionDepth)
    {
        ChangedDocument? changed = null;
        try
        {
            changed = basis.With(changes);
            return (changed, Read(changed, expressionDepth));
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException([.. invalid.Errors.Select(Place)]);
        }
        catch (UnsupportedException unsupported)
        {
            throw new UnsupportedException(unsupported.Code, unsupported.Message, Place(new InputError(unsupported.Place ?? "$", "")).Place);
        }

        InputError Place(InputError error)
        {
            var (place, cause) = changed?.InTermsOfChanges(error) ?? error;
            return new InputError(place is ['$', .. var rest] ? path + rest : path, cause);
        }
    }

    private static SourceLayer Open(Problem problem, string place)
    {
        if (problem.Type != "general")
        {
            throw new UnsupportedException(
                UnsupportedException.Format, $"This file has no fields for changes to name. Send the {problem.Type} problem as JSON.", place);
        }

        using var json = new MemoryStream();
        ModelWriter.Write(new Reformulated(problem.Model, "A model file, as a general problem.", []), "json", json);
        return new SourceLayer(json.GetBuffer().AsMemory(0, (int)json.Length));
    }
}
