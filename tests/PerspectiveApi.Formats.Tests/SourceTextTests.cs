using System.IO.Compression;
using System.Text;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Lp;
using PerspectiveApi.Formats.Mps;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Tests;

public class SourceTextTests
{
    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16LE")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32LE")]
    [InlineData("utf-32BE")]
    public void Unicode_is_read_as_its_mark_says(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        using var document = JsonSource.Parse(encoding.GetBytes("\uFEFF[\"Société 株\"]"));

        Assert.Equal("Société 株", document.RootElement[0].GetString());
    }

    [Theory]
    [InlineData("610a62e90a", 2)] // Latin-1
    [InlineData("610d620de9", 3)] // The same with old line ends
    [InlineData("61000a00", 1)] // UTF-16 without its mark
    [InlineData("fffe61000a0000dc6100", 2)] // Half of a surrogate pair
    public void Other_bytes_are_refused_with_their_line_and_the_cure(string bytes, int line)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Utf8Text.From(Convert.FromHexString(bytes))).Errors);

        Assert.Equal($"line {line}", error.Place);
        Assert.Contains("Save the file as UTF-8", error.Cause);
    }

    [Theory]
    [InlineData("lp", "\\ # note\nMinimize\n @\nEnd", 3)]
    [InlineData("mps", "* # note\nROWS\n N cost\nCOLUMNS\n @ cost 1\nENDATA", 5)]
    public void A_comment_may_hold_any_bytes_but_a_name_may_not(string format, string text, int line)
    {
        ParsedModel Read(string name)
        {
            var bytes = Encoding.Latin1.GetBytes(text.Replace("#", "é").Replace("@", name));
            return format == "lp" ? LpReader.Read(bytes) : MpsReader.Read(bytes);
        }

        Assert.Equal(["x"], Read("x").Model.Variables.Names);
        Assert.StartsWith($"line {line}: The text is not UTF-8", Assert.Throws<InvalidInputException>(() => Read("é")).Message);
    }

    [Theory]
    [InlineData(" \n", 1, "empty")]
    [InlineData("{\n\"a\": [1,\n 2", 3, "cut short")]
    [InlineData("{\n\"a\": [1, 2,]}", 2, "no comma")]
    [InlineData("{\n// why\n}", 2, "no comments")]
    [InlineData("{'a': 1}", 1, "double quotes")]
    [InlineData("{\"a\": 1\n\"b\": 2}", 2, "Expected either ','")]
    [InlineData("{}\n{}", 2, "after a single JSON value")]
    [InlineData("[\n\"é\"]", 2, "UTF-8")]
    public void A_syntax_error_has_its_line(string latin1, int line, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => JsonSource.Parse(Encoding.Latin1.GetBytes(latin1))).Errors);

        Assert.Equal($"line {line}", error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void Nesting_has_a_limit() =>
        Assert.Contains("limit of 64 levels", Assert.Throws<UnsupportedException>(
            () => JsonSource.Parse(Encoding.UTF8.GetBytes(new string('[', 100_000)))).Message);

    [Fact]
    public void Gzip_is_unpacked_member_after_member() =>
        Assert.Equal("first second"u8, Unpacker.Unpack((byte[])[.. Gzip("first "), .. Gzip("second")], "$").Span);

    [Fact]
    public void Gzip_that_is_cut_short_anywhere_is_refused()
    {
        var packed = Gzip(string.Join(' ', Enumerable.Range(0, 200)));
        for (var length = 2; length < packed.Length; length++)
        {
            Assert.Contains(
                "cut short", Assert.Throws<InvalidInputException>(() => Unpacker.Unpack(packed.AsMemory(0, length), "$")).Message);
        }
    }

    [Fact]
    public void The_size_limit_holds_for_the_unpacked_bytes()
    {
        Assert.Equal(1000, Unpacker.Unpack(Gzip(new string(' ', 1000)), "$", limit: 1000).Length);
        Assert.Contains(
            "larger", Assert.Throws<InvalidInputException>(() => Unpacker.Unpack(Gzip(new string(' ', 1001)), "$", limit: 1000)).Message);
        Assert.Contains("larger", Assert.Throws<InvalidInputException>(() => Unpacker.Unpack(new byte[1001], "$", limit: 1000)).Message);
    }

    private static byte[] Gzip(string text)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }
}
