using System.Runtime.InteropServices;

namespace PerspectiveApi.Solve;

/// <summary>HiGHS prints a stray line now and then, whatever its options say. It must not land in a result or an export.</summary>
internal static class NativeOutput
{
    /// <summary>The C library's descriptor of standard output.</summary>
    private const int Descriptor = 1;

    /// <summary>Standard output as bytes, which <see cref="Discard"/> leaves as it was.</summary>
    public static Stream Standard => field ??= Console.OpenStandardOutput();

    /// <summary>Points the C library's standard output at nothing, and keeps the console's. Call it before anything uses the console.</summary>
    public static void Discard()
    {
        if (OperatingSystem.IsWindows())
            Windows.Discard();
        else
            Unix.Discard();
    }

    private static class Unix
    {
        public static void Discard()
        {
            // Each of these takes a descriptor of its own when it is first used.
            Console.Out.Flush();
            Standard.Flush();
            using var nothing = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            _ = Redirect((int)nothing.DangerousGetHandle(), Descriptor);
        }

        [DllImport("libc", EntryPoint = "dup2")]
        private static extern int Redirect(int target, int descriptor);
    }

    /// <summary>Native libraries print through the shared C runtime's descriptor, and the console through the process's standard handle.</summary>
    private static class Windows
    {
        private const string Runtime = "ucrtbase";
        private const int StandardOutputHandle = -11;
        private const int WriteOnly = 1;

        public static void Discard()
        {
            // Redirecting closes the descriptor's handle and replaces the standard one, so the console gets a copy afterwards.
            var kept = HandleOf(Copy(Descriptor));
            using var nothing = File.OpenHandle("NUL", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            _ = Redirect(DescriptorFor(nothing.DangerousGetHandle(), WriteOnly), Descriptor);
            nothing.SetHandleAsInvalid();
            _ = SetStdHandle(StandardOutputHandle, kept);
        }

        [DllImport(Runtime, EntryPoint = "_dup")]
        private static extern int Copy(int descriptor);

        [DllImport(Runtime, EntryPoint = "_dup2")]
        private static extern int Redirect(int target, int descriptor);

        [DllImport(Runtime, EntryPoint = "_get_osfhandle")]
        private static extern nint HandleOf(int descriptor);

        /// <summary>The runtime owns the handle from then on.</summary>
        [DllImport(Runtime, EntryPoint = "_open_osfhandle")]
        private static extern int DescriptorFor(nint handle, int flags);

        [DllImport("kernel32")]
        private static extern int SetStdHandle(int which, nint handle);
    }
}
