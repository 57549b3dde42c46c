using System.Runtime.InteropServices;

/// <summary>
/// Plays a native library that prints to standard output. The runtime loads it through <c>DOTNET_STARTUP_HOOKS</c>, which demands this
/// name and no namespace.
/// </summary>
#pragma warning disable CA1050
internal static class StartupHook
#pragma warning restore CA1050
{
    /// <summary>It prints last of all, since a short solve leaves no other sure moment.</summary>
    public static void Initialize() => AppDomain.CurrentDomain.ProcessExit += (_, _) =>
    {
        var line = "A native library prints this.\0"u8.ToArray();
        _ = OperatingSystem.IsWindows() ? PrintOnWindows(line) : Print(line);
    };

    [DllImport("libc", EntryPoint = "puts")]
    private static extern int Print(byte[] line);

    [DllImport("ucrtbase", EntryPoint = "puts")]
    private static extern int PrintOnWindows(byte[] line);
}
