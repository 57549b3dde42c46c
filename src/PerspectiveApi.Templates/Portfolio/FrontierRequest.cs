using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>The least returns at which the frontier is wanted, evenly spaced.</summary>
/// <param name="From">Null for the return of the portfolio of least risk.</param>
/// <param name="To">Null for the greatest return that the rules allow.</param>
internal sealed record FrontierRequest(int Points, double? From, double? To)
{
    private const int DefaultPoints = 20;

    public static readonly string[] Fields = ["points", "from", "to"];

    /// <summary>A number alone is the number of points.</summary>
    public static FrontierRequest Read(JsonInput field)
    {
        static int Count(JsonInput? points) => (int?)points?.WholeNumber(2, InputLimits.FrontierPoints) ?? DefaultPoints;
        if (field.Kind == JsonValueKind.Number)
            return new FrontierRequest(Count(field), null, null);
        var fields = field.Fields(Fields);
        var request = new FrontierRequest(Count(fields.Optional("points")), fields.Optional("from")?.Amount(), fields.Optional("to")?.Amount());
        return request.From > request.To ? throw fields.Required("from").Error($"This is above 'to', which is {request.To}.") : request;
    }
}
