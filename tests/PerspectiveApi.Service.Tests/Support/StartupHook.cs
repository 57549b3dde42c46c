using System.Runtime.InteropServices;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;

/// <summary>
/// Plays a misbehaving native library inside a real solver process. The runtime loads it through <c>DOTNET_STARTUP_HOOKS</c>, which
/// demands this name and no namespace, and it waits for a test to write an order into a file.
/// </summary>
#pragma warning disable CA1050
internal static class StartupHook
#pragma warning restore CA1050
{
    public const string Abandoned = "A thread was left behind.";

    private const string FolderVariable = "PERSPECTIVE_TEST_ORDERS";

    public static (string, string)[] Settings(Store store) =>
        [("DOTNET_STARTUP_HOOKS", typeof(StartupHook).Assembly.Location), (FolderVariable, store.Folder)];

    /// <param name="order"><c>abort</c>, <c>abandon</c>, or the memory to fill: <c>native</c> or <c>managed</c>.</param>
    public static void Order(Store store, int process, string order)
    {
        var file = Path.Combine(Directory.CreateDirectory(store.Folder).FullName, $"{process}");
        File.WriteAllText($"{file}.draft", order);
        File.Move($"{file}.draft", file);
    }

    public static void Initialize()
    {
        if (Environment.GetCommandLineArgs() is [_, "solver-process", _])
            new Thread(Obey) { IsBackground = true }.Start();
    }

    private static void Obey()
    {
        var file = Path.Combine(Environment.GetEnvironmentVariable(FolderVariable)!, $"{Environment.ProcessId}");
        while (!File.Exists(file))
            Thread.Sleep(20);

        var order = File.ReadAllText(file);
        if (order == "abort")
            Abort();
        if (order == "abandon")
        {
            Abandon();
            return;
        }

        // Straight to descriptor 1, as printf would.
        using (var output = Console.OpenStandardOutput())
            output.Write("A native library prints this.\n"u8);
        var (isNative, block, kept) = (order == "native", new byte[1 << 20], new List<byte[]>());
        for (var megabytes = 0; megabytes < 2000; megabytes++)
        {
            if (isNative)
                Marshal.Copy(block, 0, Marshal.AllocHGlobal(block.Length), block.Length);
            else
                kept.Add(new byte[100 << 20]);
        }
    }

    /// <summary>Runs a solve that sticks in its first report, and so never sees that it was cancelled.</summary>
    private static void Abandon()
    {
        var builder = new ModelBuilder();
        builder.AddVariable("x", VariableType.Binary);
        var stop = new CancellationTokenSource();
        new Thread(() => Solver.Solve(builder.Build(), new SolveOptions(), new Stuck(stop), stop.Token)) { IsBackground = true }.Start();
        while (!Solver.HasAbandonedWork)
            Thread.Sleep(20);
        Console.Error.WriteLine(Abandoned);
    }

    [DllImport("libc", EntryPoint = "abort")]
    private static extern void Abort();

    private sealed class Stuck(CancellationTokenSource stop) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            stop.Cancel();
            Thread.Sleep(Timeout.Infinite);
        }
    }
}
