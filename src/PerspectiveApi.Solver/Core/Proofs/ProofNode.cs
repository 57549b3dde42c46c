namespace PerspectiveApi.Solving.Core;

/// <summary>A node's steps in a proof. One thread writes them. A side that was never solved is a leaf, with its parent's bound.</summary>
internal sealed class ProofNode
{
    private readonly ProofNode?[] sides = new ProofNode?[2];
    private byte[]? split;

    public byte[] Steps { get; private set; } = [];

    public void Append(ReadOnlySpan<byte> lines) => Steps = [.. Steps, .. lines];

    /// <summary>Starts one side of the node's split. Both sides give the same line.</summary>
    public ProofNode Open(ReadOnlySpan<byte> splitLine, bool isAbove)
    {
        split ??= splitLine.ToArray();
        return sides[isAbove ? 1 : 0] = new ProofNode();
    }

    /// <summary>The text of the subtree, depth first and the lower side first.</summary>
    public IEnumerable<byte[]> Pieces()
    {
        byte[] leaf = [.. "leaf\n"u8];
        for (var waiting = new Stack<ProofNode?>([this]); waiting.TryPop(out var node);)
        {
            var line = node?.split;
            yield return node?.Steps ?? [];
            yield return line ?? leaf;
            if (line is null)
                continue;
            waiting.Push(node!.sides[1]);
            waiting.Push(node.sides[0]);
        }
    }
}
