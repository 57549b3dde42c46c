using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>The fields of a JSON object with a fixed vocabulary. A null field is the same as an absent one.</summary>
public readonly struct JsonFields
{
    private readonly string[] names;
    private readonly JsonInput[] values;

    /// <param name="onOther">Takes each field that is not among the names, which is otherwise an error.</param>
    internal JsonFields(JsonInput owner, string[] names, Action<string, JsonInput>? onOther = null)
    {
        (Owner, this.names, values) = (owner, names, new JsonInput[names.Length]);
        foreach (var (key, value) in owner.Members())
        {
            var position = Array.IndexOf(names, key);
            if (position < 0)
                (onOther ?? throw value.Error(Wording.NotOneOf("field", key, names)))(key, value);
            else if (values[position].Kind != JsonValueKind.Undefined)
                throw value.Error($"The field '{key}' is given twice.");
            else
                values[position] = value;
        }
    }

    public JsonInput Owner { get; }

    public JsonInput? Optional(string name) =>
        values[Array.IndexOf(names, name)] is { Kind: not (JsonValueKind.Undefined or JsonValueKind.Null) } value ? value : null;

    /// <summary>The <c>name</c> of a problem, which nothing refers to, and so may be empty.</summary>
    public string? Title() => Optional("name") is { } name && name.Text().Length > 0 ? name.Name() : null;

    public JsonInput Required(string name) => Optional(name) ?? throw Error(name, $"The field '{name}' is required.");

    /// <summary>A fault at a field, whether it is given or has its default.</summary>
    public InvalidInputException Error(string name, string cause) =>
        Optional(name)?.Error(cause) ?? new InvalidInputException(JsonPath.Member(Owner.Path, name), cause);
}
