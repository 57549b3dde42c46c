namespace PerspectiveApi.Service.Storage;

/// <summary>The room on the store's disk, and how a delete gives it back.</summary>
internal interface IDiskSpace
{
    /// <summary>Whether the store has too little room for new work.</summary>
    Task<bool> IsFullAsync(CancellationToken cancellation);

    /// <summary>The same, if it is cheap enough to ask before each submission. Otherwise false, and the write itself fails.</summary>
    Task<bool> IsKnownFullAsync(CancellationToken cancellation);

    /// <summary>Runs a write that must not fail for lack of room, perhaps twice. On a full disk it then gives back what is unused.</summary>
    Task MakeRoomForAsync(Func<Task> write);

    /// <summary>What is to be done every few seconds.</summary>
    Task TidyAsync();
}
