using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Service.Problems;

/// <summary>Routes that show a person a part of what was read. They store nothing.</summary>
internal static class ReadingRoutes
{
    private const int MostNames = 100;

    public static void MapReadings(this RouteGroupBuilder problems)
    {
        problems.MapPost("/preview", PreviewAsync).Accepts<Stream>("application/octet-stream", "*/*").Refusing(413, 415, 422).Described(
            "previewTable", "Look at a table", "The first cells of a CSV file or a workbook, whether or not it makes a problem.");
        problems.MapGet("/{id}/constraints", GetConstraintsAsync).Described(
            "getProblemConstraints", "Read constraints as expressions", "Tells a person which row `#12` is, in a conflict say.", 404, 422);
    }

    private static async Task<Ok<TablePreview>> PreviewAsync(
        [FromQuery, AllowedValues("csv", "xlsx"), Description("The format of the body. Default `csv`.")] string? format,
        [FromQuery, Description("The workbook's sheet. Default: the one visible sheet that has a table.")] string? sheet,
        HttpRequest request,
        RequestBody body,
        RequestReader reader)
    {
        var file = await body.ReadAsync(request);
        return TypedResults.Ok(reader.Hold("body", () => TablePreview.Of(file, isWorkbook: format == "xlsx", sheet)));
    }

    private static async Task<Ok<Page<ConstraintText>>> GetConstraintsAsync(
        [Description(ProblemRoutes.IdDescription)] string id,
        [FromQuery, Description("A constraint's name. Repeat it for up to 100.")] string[]? name,
        Bases bases)
    {
        var model = (await bases.ReadAsync(id, nameof(id))).Model;
        if (name is not { Length: > 0 and <= MostNames })
            throw new InvalidInputException(nameof(name), $"Give from 1 to {MostNames} names of constraints.");
        ConstraintText Find(string wanted) => model.Constraints.Names.IndexOf(wanted) is >= 0 and var row
            ? ConstraintText.Of(model, row)
            : throw new InvalidInputException(nameof(name), $"The problem has no constraint {Wording.Quote(wanted)}.");
        return TypedResults.Ok(new Page<ConstraintText>([.. name.Select(Find)], Next: null));
    }
}
