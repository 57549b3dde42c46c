using System.Runtime.InteropServices;

namespace PerspectiveApi.Solve;

/// <summary>HiGHS prints a stray line now and then, whatever its options say. It must not land in a result or an export.</summary>
internal static class NativeOutput
{
    /// <summary>Standard output as bytes, with a descriptor from before <see cref="Discard"/>.</summary>
    public static Stream Standard { get; } = Console.OpenStandardOutput();

    /// <summary>Points descriptor 1 at nothing. On Unix the console's writer has a descriptor of its own, once it exists.</summary>
    public static void Discard()
    {
        if (OperatingSystem.IsWindows())
            return;
        Console.Out.Flush();
        Standard.Flush();
        using var nothing = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        _ = Duplicate((int)nothing.DangerousGetHandle(), 1);
    }

    [DllImport("libc", EntryPoint = "dup2")]
    private static extern int Duplicate(int from, int to);
}
