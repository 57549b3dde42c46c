using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("An .nl file with the files that name its variables and rows. Each may be gzipped.")]
internal sealed record NamedNlFile(
    [property: Description("The bytes of the .nl file, in base64.")] string Nl,
    [property: Description("The bytes of the .col file, which names the variables, in base64.")] string? Col,
    [property: Description("The bytes of the .row file, which names the constraints, in base64.")] string? Row);
