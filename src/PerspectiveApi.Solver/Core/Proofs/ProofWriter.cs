using System.Buffers;
using System.Buffers.Text;

namespace PerspectiveApi.Solving.Core;

/// <summary>Writes the lines of a proof into one node after another. Each thread has its own.</summary>
internal sealed class ProofWriter(ProofLog log, ProofNode first)
{
    private const int LongestWord = 40;

    /// <summary>Files write this, or more, for a side that is not there.</summary>
    private const double NoSide = 1e20;

    private readonly ArrayBufferWriter<byte> line = new();

    public ProofNode Node { get; set; } = first;

    public ProofWriter Word(ReadOnlySpan<byte> word)
    {
        line.Write(word);
        return this;
    }

    public ProofWriter Name(ProofName name)
    {
        var room = line.GetSpan(LongestWord);
        var start = name.Letter is null ? 1 : 2;
        room[0] = (byte)' ';
        room[1] = (byte)name.Letter.GetValueOrDefault();
        Utf8Formatter.TryFormat(name.Index, room[start..], out var length);
        line.Advance(start + length);
        return this;
    }

    /// <summary>A number that is not finite is written as 0: any number gives a valid bound.</summary>
    public ProofWriter Number(double number)
    {
        if (number == 0 || !double.IsFinite(number))
            return Word(" 0"u8);
        var room = line.GetSpan(LongestWord);
        room[0] = (byte)' ';
        Utf8Formatter.TryFormat(number, room[1..], out var length);
        line.Advance(1 + length);
        return this;
    }

    /// <summary>Starts a line of prices, or a ray.</summary>
    public ProofWriter Begin(bool isRay)
    {
        Word(isRay ? "ray"u8 : "prices"u8);
        foreach (var (row, multiplier) in log.Pinned)
        {
            if (!isRay && multiplier != 0)
                Name(new ProofName(row)).Number(multiplier);
        }

        return this;
    }

    /// <summary>Adds λ·(terms − side) for a row. A multiplier of a side that the model lacks is only rounding, and is left out.</summary>
    public ProofWriter Multiplier(ProofName row, double multiplier)
    {
        var rows = log.Sent.Constraints;
        var isLeftOut = multiplier == 0 || (row.Letter is null
            && ((multiplier > 0 ? rows.Upper[row.Index] : -rows.Lower[row.Index]) >= NoSide || log.Pinned.ContainsKey(row.Index)));
        return isLeftOut ? this : Name(row).Number(multiplier);
    }

    /// <summary>Adds a cut to a line that keeps one side of each.</summary>
    public ProofWriter Side(ProofCut cut) => Word(cut.IsAbove ? " >"u8 : " <"u8).Name(cut.Name).Number(cut.At);

    public void Keep(ProofCut cut) => Word("keep"u8).Side(cut).End();

    public void End()
    {
        Node.Append(Word("\n"u8).line.WrittenSpan);
        Clear();
    }

    /// <summary>Moves to one side of a node's split.</summary>
    public ProofNode Open(ProofNode parent, ProofCut cut)
    {
        Node = parent.Open(Word("split"u8).Name(cut.Name).Number(cut.At).Word("\n"u8).line.WrittenSpan, cut.IsAbove);
        Clear();
        return Node;
    }

    private void Clear()
    {
        log.Count(line.WrittenCount);
        line.ResetWrittenCount();
    }
}
