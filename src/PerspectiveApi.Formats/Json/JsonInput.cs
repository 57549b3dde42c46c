using System.Runtime.InteropServices;
using System.Text.Json;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>
/// A JSON value that knows where it stands. Each method reads it as one kind of thing, or throws an
/// <see cref="InvalidInputException"/> with the path, which is spelt out only then.
/// </summary>
public readonly struct JsonInput
{
    internal const string NotFinite = "A number must be finite; a bound that does not apply is left out, or null.";

    private readonly JsonElement element;
    private readonly Container? parent;
    private readonly string? key;
    private readonly int index;

    /// <summary>At the root of a changed problem: the fields that stand in place of the element's own.</summary>
    private readonly ChangedDocument? document;

    public JsonInput(JsonElement element, string path)
        : this(element, null, path, 0)
    {
    }

    internal JsonInput(JsonElement element, ChangedDocument document)
        : this(element, "$") => this.document = document;

    private JsonInput(JsonElement element, Container? parent, string? key, int index) =>
        (this.element, this.parent, this.key, this.index) = (element, parent, key, index);

    public JsonValueKind Kind => element.ValueKind;

    public string Path =>
        parent is null ? key! : key is null ? JsonPath.Item(parent.Value.Path, index) : JsonPath.Member(parent.Value.Path, key);

    /// <summary>The number of items in a list.</summary>
    public int Length => Expect(JsonValueKind.Array, "a list").GetArrayLength();

    /// <summary>The number of members in an object, repeats included.</summary>
    public int MemberCount => Expect(JsonValueKind.Object, "an object").GetPropertyCount();

    /// <summary>The value's own text, with its quotes and escapes.</summary>
    public ReadOnlySpan<byte> Raw => JsonMarshal.GetRawUtf8Value(element);

    internal JsonElement Element => element;

    public InvalidInputException Error(string cause) => new(Path, cause);

    /// <summary>The value's own text, as a copy.</summary>
    public byte[] ToBytes() => document?.ToJson() ?? Raw.ToArray();

    /// <summary>What a reader works out from a top-level field. Problems that share the field share that too, so none may alter it.</summary>
    /// <param name="context">All else that it depends on.</param>
    public T Remember<T>(string context, Func<T> compute)
        where T : class => parent?.Value.document is { } shared ? shared.Remember(key!, context, compute) : compute();

    public double Number()
    {
        if (Kind == JsonValueKind.String && Text().TrimStart('+', '-').ToUpperInvariant() is "NAN" or "INF" or "INFINITY")
            throw Error(NotFinite);
        if (Expect(JsonValueKind.Number, "a number").TryGetDouble(out var number) && double.IsFinite(number))
            return number;
        throw Error($"{Wording.Quote(element.GetRawText())} is too large. {NotFinite}");
    }

    /// <summary>A whole number, however it is written: 10, 10.0 or 1e1.</summary>
    public long WholeNumber(long least, long most)
    {
        var number = Number();
        if (!double.IsInteger(number))
            throw Error($"Expected a whole number, but found {number}.");
        if (number < least || number > most)
            throw Error($"Expected a whole number from {least} to {most}, but found {number}.");
        return element.TryGetInt64(out var exact) ? exact : (long)number;
    }

    /// <summary>The cost of each unit by which a soft rule is broken.</summary>
    public double Penalty() =>
        Number() is > 0 and var penalty ? penalty : throw Error("A penalty is a cost above 0. Leave it out for a rule that must hold.");

    public bool Boolean() => Kind != JsonValueKind.False && Expect(JsonValueKind.True, "true or false").GetBoolean();

    public string Text()
    {
        try
        {
            return Expect(JsonValueKind.String, "a string").GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw BrokenEscape();
        }
    }

    /// <summary>The bytes of a file.</summary>
    public byte[] Base64()
    {
        var text = Text();
        return System.Buffers.Text.Base64.IsValid(text) ? Convert.FromBase64String(text) : throw Error("Expected the file's bytes in base64.");
    }

    /// <summary>Text that is fit to name something.</summary>
    public string Name()
    {
        var name = Text();
        if (name.Length is 0 or > InputLimits.NameLength)
            throw Error($"A name has 1 to {InputLimits.NameLength} characters, but this has {name.Length}.");
        return name.Contains('\0') ? throw Error("A name cannot contain the character U+0000.") : name;
    }

    /// <summary>The value of an enum, from its public name.</summary>
    /// <param name="kind">What a message calls it.</param>
    public T Choice<T>(string kind)
        where T : struct, Enum =>
        PublicNames.TryParse<T>(Text(), out var value) ? value : throw Error(Wording.NotOneOf(kind, Text(), PublicNames.All<T>()));

    /// <summary>Fills <paramref name="numbers"/> from a list whose <see cref="Length"/> the caller has checked.</summary>
    public void CopyNumbersTo(Span<double> numbers)
    {
        var position = 0;
        foreach (var item in element.EnumerateArray())
        {
            if (item.ValueKind != JsonValueKind.Number || !item.TryGetDouble(out var number) || !double.IsFinite(number))
                number = Item(position).Number();
            numbers[position++] = number;
        }
    }

    /// <summary>One item of a list. It may take time linear in <paramref name="position"/>.</summary>
    public JsonInput Item(int position) => new(element[position], new Container(this), null, position);

    public IEnumerable<JsonInput> Items()
    {
        var (list, position) = (new Container(this), 0);
        foreach (var item in Expect(JsonValueKind.Array, "a list").EnumerateArray())
        {
            Reading.ThrowIfCancelled();
            yield return new JsonInput(item, list, null, position++);
        }
    }

    /// <summary>The members of an object whose keys are the user's own, repeats included.</summary>
    public IEnumerable<(string Key, JsonInput Value)> Members()
    {
        var owner = new Container(this);
        if (document is not null)
        {
            foreach (var (name, value) in document.Fields)
                yield return (name, new JsonInput(value, owner, name, 0));
            yield break;
        }

        foreach (var member in Expect(JsonValueKind.Object, "an object").EnumerateObject())
        {
            Reading.ThrowIfCancelled();
            var name = KeyOf(member);
            yield return (name, new JsonInput(member.Value, owner, name, 0));
        }
    }

    /// <summary>An object that has no fields but <paramref name="names"/>, and none twice.</summary>
    public JsonFields Fields(string[] names) => new(this, names);

    private string KeyOf(JsonProperty member)
    {
        try
        {
            return member.Name;
        }
        catch (InvalidOperationException)
        {
            throw BrokenEscape();
        }
    }

    private InvalidInputException BrokenEscape() => Error("The text has a \\u escape that is half of a surrogate pair.");

    private JsonElement Expect(JsonValueKind kind, string expected) =>
        Kind == kind ? element : throw Error($"Expected {expected}, but found {Describe()}.");

    private string Describe() => Kind switch
    {
        JsonValueKind.Object => "an object",
        JsonValueKind.Array => "a list",
        JsonValueKind.String => $"the string {Wording.Quote(element.GetRawText().AsSpan()[1..^1])}",
        JsonValueKind.Number => $"the number {Wording.Quote(element.GetRawText())}",
        JsonValueKind.Undefined => "nothing",
        _ => element.GetRawText(),
    };

    private sealed record Container(JsonInput Value);
}
