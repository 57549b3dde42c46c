using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment;
using PerspectiveApi.Templates.Commitment.Importers;
using PerspectiveApi.Templates.Portfolio;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates;

/// <summary>Reads a problem that is given as a base and changes to it.</summary>
public static class ProblemChanges
{
    /// <summary>The base as JSON. A model file stands for the general problem that it holds, and a .mod file for its template.</summary>
    /// <param name="place">Where the request names the base.</param>
    /// <exception cref="UnsupportedException">The file is an instance of a template, and has no fields for changes to name.</exception>
    public static SourceLayer Open(ReadOnlyMemory<byte> bytes, string format, string place) =>
        format == "json" ? new SourceLayer(bytes)
        : TableProblem.Open(bytes, format) is { } table ? new SourceLayer(TableProblem.AsJson(table))
        : Open(ProblemReader.Read(bytes, format, "$", LimitErrors.DeepestExpression), place);

    /// <summary>The same for a file that is not a table. It is checked first.</summary>
    public static SourceLayer OpenFile(string path, string? format)
    {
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
        return problem with { Warnings = [.. problem.Warnings, .. document.Warnings, .. DroppedValues(document, problem)] };
    }

    /// <summary>The base under changes, unchecked. Changes in the terms of the template turn an imported layout into its template form.</summary>
    public static ChangedDocument Merge(ChangedDocument basis, SourceLayer changes) => FormFor(basis, changes).With(changes);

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
            basis = FormFor(basis, changes);
            changed = basis.With(changes);
            var problem = Read(changed, expressionDepth);
            AddedItems.RequireWhole(basis.Root, changes.Input);
            return (changed, problem);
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

    private static ChangedDocument FormFor(ChangedDocument basis, SourceLayer changes) =>
        TemplateForm.IsNeeded(basis.Root, changes.Input)
            && ProblemReader.ReadDocument(basis.Root, InputLimits.ExpressionDepth) is CommitmentProblem imported
            ? new ChangedDocument(TemplateForm.Of(imported))
            : basis;

    /// <summary>An object replaces a number or a list whole, so the assets that it leaves out lose what the base gave them.</summary>
    private static IEnumerable<Warning> DroppedValues(ChangedDocument document, Problem problem) =>
        from map in document.Replacements
        let assets = (problem as PortfolioProblem)?.Input.Assets ?? []
        let left = assets.Except(map.Members().Select(member => member.Key)).Count()
        where left > 0
        let advice = AssetTerms.Fields.Any(field => map.Path == $"$.{field}") ? "use 'perAsset'" : "name the others too"
        select new Warning(
            "replaced-values",
            $"This replaces the base's number or list whole, so the assets that it leaves out ({left}) get the default. To keep theirs, {advice}.",
            map.Path);

    private static SourceLayer Open(Problem problem, string place)
    {
        if (problem is CommitmentProblem imported)
            return TemplateForm.Of(imported);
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
