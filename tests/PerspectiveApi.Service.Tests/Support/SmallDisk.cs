using System.Diagnostics;

namespace PerspectiveApi.Service.Tests.Support;

/// <summary>A real file system of a few megabytes, in memory, on a store's folder.</summary>
internal sealed class SmallDisk : IDisposable
{
    private readonly string folder;

    /// <summary>Skips the test unless this is Linux, and the user may mount.</summary>
    public SmallDisk(Store store, int megabytes)
    {
        folder = Directory.CreateDirectory(store.Folder).FullName;
        var isMounted = OperatingSystem.IsLinux() && Run("mount", "-t", "tmpfs", "-o", $"size={megabytes}m", "tmpfs", folder);
        Assert.SkipUnless(isMounted, "This user may not mount a tmpfs.");
    }

    public long FreeBytes => new DriveInfo(folder).AvailableFreeSpace;

    /// <summary>Takes all the room that is left, as another program might.</summary>
    public void Fill() => File.AppendAllBytes(Path.Combine(folder, "other"), new byte[FreeBytes]);

    public void Dispose() => Run("umount", "--lazy", folder);

    private static bool Run(string program, params string[] arguments)
    {
        using var process = Process.Start(program, arguments);
        process.WaitForExit();
        return process.ExitCode == 0;
    }
}
