using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Formats.Writing;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Json.General;

/// <summary>Writes a general problem, with a line for each variable and constraint.</summary>
internal sealed class GeneralJsonWriter(ModelDraft draft, FittedNames names, Stream stream, ArrayBufferWriter<byte> buffer, Utf8JsonWriter json)
{
    private const int BufferBytes = 1 << 16;

    /// <summary>The file is no part of a page, so <c>+</c> and <c>`</c> may stand in an expression as they are.</summary>
    private static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string? Prepare(ModelDraft draft)
    {
        draft.SplitEmptyRanges();
        draft.DropFreeRows();
        static bool IsTooDeep(Function function) =>
            function.Expressions.Any(term => ExpressionText.Of(term, _ => "x").Depth > InputLimits.ExpressionDepth);
        var place = IsTooDeep(draft.Objective) ? "the objective"
            : draft.Rows.Find(row => IsTooDeep(row.Body)) is { } deep ? $"the row {Wording.Quote(deep.Name)}"
            : null;
        return place is null ? null : $"a term in {place}, which is nested more than {InputLimits.ExpressionDepth} levels deep";
    }

    public static void Write(ModelDraft draft, IReadOnlyList<string> remarks, Stream stream)
    {
        // With variables y and !y, the condition "!y" would be ambiguous.
        var switches = draft.Rows.Where(row => row.When is not null).Select(row => draft.Variables[row.When!.Value.Variable].Name).ToHashSet();
        var variables = draft.Variables.Select(variable => variable.Name).ToHashSet();
        bool IsAmbiguous(string name) =>
            name is ['!', .. var rest] && variables.Contains(rest) && (switches.Contains(name) || switches.Contains(rest));
        var names = new FittedNames(draft, name => FittedNames.ForOurReaders(IsAmbiguous(name) ? $"_{name}" : name), InputLimits.NameLength);

        var buffer = new ArrayBufferWriter<byte>(2 * BufferBytes);
        using var json = new Utf8JsonWriter(buffer, Readable);
        new GeneralJsonWriter(draft, names, stream, buffer, json).WriteProblem(string.Join('\n', remarks.Concat(names.Map)));
        stream.Write(buffer.WrittenSpan);
    }

    private void WriteProblem(string description)
    {
        Layout("{\n"u8);
        if (draft.Name is { } name)
        {
            Layout("  \"name\": "u8).WriteStringValue(name);
            Layout(",\n"u8);
        }

        Layout("  \"description\": "u8).WriteStringValue(description);
        Layout(",\n  \"variables\": ["u8);
        WriteLines(draft.Variables.Count, variable => WriteVariable(names.Variables[variable], draft.Variables[variable]));
        Layout("\n  ],\n  \"objective\": "u8).WriteStartObject();
        json.WriteString("sense", PublicNames.Of(draft.Sense));
        WriteFunction(draft.Objective);
        json.WriteEndObject();
        Layout(",\n  \"constraints\": ["u8);
        WriteLines(draft.Rows.Count, row => WriteRow(names.Rows[row], draft.Rows[row]));
        if (draft.OrderedSets.Count > 0)
            Layout("\n  ],\n  \"sos\": ["u8);
        WriteLines(draft.OrderedSets.Count, set => WriteSet(names.Sets[set], draft.OrderedSets[set]));
        Layout("\n  ]\n}\n"u8);
    }

    private void WriteSet(string name, OrderedSet set)
    {
        json.WriteString("name", name);
        json.WriteNumber("type", set.Type);
        json.WriteStartArray("variables");
        foreach (var variable in set.Variables)
            json.WriteStringValue(names.Variables[variable]);
        json.WriteEndArray();
    }

    /// <summary>Writes the text between two values, and makes the writer ready for the second.</summary>
    private Utf8JsonWriter Layout(ReadOnlySpan<byte> text)
    {
        Drain();
        json.Reset();
        buffer.Write(text);
        return json;
    }

    private void Drain()
    {
        json.Flush();
        if (buffer.WrittenCount < BufferBytes)
            return;
        stream.Write(buffer.WrittenSpan);
        buffer.ResetWrittenCount();
    }

    private void WriteLines(int count, Action<int> writeFields)
    {
        for (var item = 0; item < count; item++)
        {
            Layout(item == 0 ? "\n    "u8 : ",\n    "u8).WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        }
    }

    private void WriteVariable(string name, DraftVariable variable)
    {
        json.WriteString("name", name);
        if (variable.Type != VariableType.Continuous)
            json.WriteString("type", PublicNames.Of(variable.Type));
        if (!variable.IsOpenBinary)
            WriteBounds(variable.Lower, variable.Upper);
        if (variable.IsSwitched)
            json.WriteString("indicator", names.Variables[variable.Indicator]);
    }

    private void WriteRow(string name, DraftRow row)
    {
        json.WriteString("name", name);
        WriteFunction(row.Body);
        WriteBounds(row.Lower, row.Upper);
        if (row.When is var (binary, isOn))
            json.WriteString("when", isOn ? names.Variables[binary] : $"!{names.Variables[binary]}");
    }

    private void WriteBounds(double lower, double upper)
    {
        if (lower > double.NegativeInfinity)
            json.WriteNumber("lower", lower + 0.0); // Never -0.
        if (upper < double.PositiveInfinity)
            json.WriteNumber("upper", upper + 0.0);
    }

    private void WriteFunction(Function function)
    {
        WriteAffine(function);
        WriteList("quadratic", function.Products(), product =>
        {
            json.WriteStartArray();
            json.WriteStringValue(names.Variables[product.First]);
            json.WriteStringValue(names.Variables[product.Second]);
            json.WriteNumberValue(product.Coefficient);
            json.WriteEndArray();
        });
        WriteList("squares", function.Squares(), square =>
        {
            json.WriteStartObject();
            WriteAffine(square.Affine);
            json.WriteNumber("weight", square.Weight);
            json.WriteEndObject();
        });
        if (!function.Expressions.IsEmpty)
        {
            var terms = function.Expressions.Select(term => ExpressionText.Of(term, variable => names.Variables[variable]).Text);
            json.WriteString("expression", string.Join(" + ", terms));
        }
    }

    private void WriteAffine(Function function)
    {
        if (function.Constant != 0)
            json.WriteNumber("constant", function.Constant);
        if (function.Variables.IsEmpty && (function.Products().Any() || function.Squares().Any() || !function.Expressions.IsEmpty))
            return;
        json.WriteStartObject("linear");
        foreach (var (variable, coefficient) in function.LinearTerms())
            json.WriteNumber(names.Variables[variable], coefficient);
        json.WriteEndObject();
    }

    private void WriteList<T>(string field, IEnumerable<T> items, Action<T> write)
    {
        if (!items.Any())
            return;
        json.WriteStartArray(field);
        foreach (var item in items)
        {
            write(item);
            Drain();
        }

        json.WriteEndArray();
    }
}
