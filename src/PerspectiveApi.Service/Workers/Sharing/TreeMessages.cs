using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>What a solver process is told about the tree before it begins.</summary>
/// <param name="Parts">Those that the job's attempt goes on from. With none it starts from the root.</param>
/// <param name="IsHelper">Whether it starts with no nodes, and searches only those that it is given.</param>
/// <param name="FallBack">For a helper: the engine that searches the tree, if that took over from another.</param>
internal sealed record TreeStart(PartRecord[] Parts, bool IsHelper = false, string? FallBack = null);

/// <summary>From the solver process: its open nodes, which take the place of all that it has saved or been given before.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Received">How many parts it had taken in from <see cref="TreeNews"/> by then.</param>
/// <param name="Given">The nodes that it has split off for another worker.</param>
internal sealed record TreeSaved(int Number, int Received, PartRecord Kept, PartRecord? Given) : Message
{
    /// <summary>Whether the search has started from the root, so that these nodes take the place of every other worker's too.</summary>
    public bool IsWhole { get; init; }

    /// <summary>The engine whose tree it is, if that took over from another.</summary>
    public string? FallBack { get; init; }
}

/// <summary>From the solver process: the search of its tree has ended.</summary>
internal sealed record TreeEnded : Message;

/// <summary>To the solver process: what the other workers have done.</summary>
/// <param name="Saved">The number of the last <see cref="TreeSaved"/> that this allows for.</param>
/// <param name="Parts">Further nodes for it to search.</param>
/// <param name="BoundElsewhere">The least bound of the parts that others hold, or that are free.</param>
internal sealed record TreeNews(int Saved, PartRecord[] Parts, double BoundElsewhere) : Message
{
    /// <summary>A better solution, as <see cref="Storage.PackedValues"/> writes it.</summary>
    public byte[]? Solution { get; init; }

    /// <summary>The nodes that the helpers have solved since the last news.</summary>
    public long Nodes { get; init; }

    /// <summary>Whether another worker waits for half of its nodes.</summary>
    public bool WantsSplit { get; init; }

    /// <summary>Whether no worker has an open node.</summary>
    public bool IsOver { get; init; }
}
