using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Osil;

/// <summary>Walks an XML document once, and keys errors by their line. It takes no DTD, and so expands and fetches nothing.</summary>
internal sealed class XmlCursor : IDisposable
{
    private readonly XmlReader reader;
    private (int Line, string Text) place;

    public XmlCursor(ReadOnlyMemory<byte> bytes)
    {
        var whole = Utf8Text.From(bytes).WithShortRecords("<"u8, "tag or text");
        var text = whole.Span;
        var start = text.Length - text.TrimStart(" \t\r\n"u8).Length;
        if (start == text.Length)
            throw new InvalidInputException("line 1", "The input is empty.");
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            IgnoreWhitespace = true,
            LineNumberOffset = text[..start].Count((byte)'\n'),
        };
        MemoryMarshal.TryGetArray(whole[start..], out var segment);
        reader = XmlReader.Create(new StreamReader(new MemoryStream(segment.Array!, segment.Offset, segment.Count)), settings);
    }

    /// <summary>The current element.</summary>
    public string Name => reader.LocalName;

    public string Place
    {
        get
        {
            var line = Math.Max(((IXmlLineInfo)reader).LineNumber, 1);
            return (place = line == place.Line ? place : (line, $"line {line}")).Text;
        }
    }

    public void Dispose() => reader.Dispose();

    public InvalidInputException Error(string cause) => new(Place, cause);

    public UnsupportedException Unsupported() =>
        new(UnsupportedException.Model, $"This version does not support the element {Wording.Quote(Name)} here in an OSiL file.", Place);

    public void MoveToRoot() => reader.MoveToContent();

    /// <summary>Lets the parser refuse what follows the root.</summary>
    public void MoveToEnd() => reader.Read();

    /// <summary>Stops at each child of the current element. The caller reads that child to its end, with this or <see cref="Text"/>.</summary>
    public IEnumerable<string> Children()
    {
        if (reader.IsEmptyElement)
            yield break;
        while (reader.Read() && reader.NodeType != XmlNodeType.EndElement)
        {
            if (reader.NodeType != XmlNodeType.Element)
                throw Error($"Expected an element, but found {Wording.Quote(reader.Value.Trim())}.");
            Reading.ThrowIfCancelled();
            yield return Name;
        }
    }

    /// <summary>The children, which must all have this name.</summary>
    public IEnumerable<string> Children(string name) => Children().Select(child => child == name ? child : throw Unsupported());

    public string Text()
    {
        var (text, isEmpty) = (new StringBuilder(), reader.IsEmptyElement);
        while (!isEmpty && reader.Read() && reader.NodeType != XmlNodeType.EndElement)
        {
            text.Append(reader.NodeType == XmlNodeType.Element ? throw Unsupported() : reader.Value);
            if (text.Length > InputLimits.RecordBytes)
                throw TextLimits.TooLong(Place, "text", InputLimits.RecordBytes);
        }

        return text.ToString().Trim();
    }

    /// <summary>Reads to the end of an element that has no content.</summary>
    public void Leave()
    {
        if (Children().Any())
            throw Unsupported();
    }

    /// <summary>Reads to the end of an element that is only for people.</summary>
    public void Skip()
    {
        var (depth, isAtEnd) = (reader.Depth, reader.IsEmptyElement);
        while (!isAtEnd)
        {
            Reading.ThrowIfCancelled();
            isAtEnd = !reader.Read() || reader.Depth == depth;
            if (reader.Depth > InputLimits.JsonDepth)
                throw LimitErrors.At(Place, $"Elements are nested deeper than the limit of {InputLimits.JsonDepth} levels.");
        }
    }

    /// <summary>Refuses any other attribute of the current element.</summary>
    public void Allow(params ReadOnlySpan<string> attributes)
    {
        while (reader.MoveToNextAttribute())
        {
            if (reader.NamespaceURI.Length == 0 && !attributes.Contains(Name))
                throw Error(Wording.NotOneOf("attribute", Name, attributes.ToArray()));
        }

        reader.MoveToElement();
    }

    /// <summary>Null when it is absent or empty.</summary>
    public string? Attribute(string name) => reader.GetAttribute(name) is { Length: > 0 } value ? value : null;

    /// <summary>An attribute that may be infinite.</summary>
    public double Limit(string name, double otherwise) => Attribute(name) is { } text ? FileModel.AsLimit(Parse(text)) : otherwise;

    public double Number(string name, double? otherwise = null) =>
        Attribute(name) is { } text ? Finite(text) : otherwise ?? throw Error($"The element '{Name}' needs the attribute '{name}'.");

    public int WholeNumber(string name, int least, int most, int? otherwise = null) => Whole(Number(name, otherwise), $"'{name}'", least, most);

    public int Whole(double number, string what, int least, int most) => double.IsInteger(number) && number >= least && number <= most
        ? (int)number
        : throw Error($"Expected a whole number from {least} to {most} as {what}, but found {number}.");

    public double Finite(string text) =>
        Parse(text) is var number && double.IsFinite(number) ? number : throw Error($"Expected a finite number, but found {Wording.Quote(text)}.");

    private double Parse(string text) => LineScanner.TryNumber(text) ?? throw Error($"Expected a number, but found {Wording.Quote(text)}.");
}
