using System.Text.Json;
using System.Text.Json.Serialization;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Service.Jobs;

/// <summary>Stores the families of ratio cuts as the list that a job's options show, and not as one string of flags.</summary>
internal sealed class RatioCutsConverter : JsonConverter<RatioCuts>
{
    public override RatioCuts Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        JsonSerializer.Deserialize<string[]>(ref reader, options)!
            .Aggregate(RatioCuts.None, (all, name) => all | RatioCutsJson.Parse(name, nameof(RatioCuts)));

    public override void Write(Utf8JsonWriter writer, RatioCuts value, JsonSerializerOptions options) => JsonSerializer.Serialize(
        writer, Enum.GetValues<RatioCuts>().Where(family => (value & family) != RatioCuts.None).Select(PublicNames.Of).ToArray(), options);
}
