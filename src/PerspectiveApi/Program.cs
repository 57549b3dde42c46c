using System.CommandLine;
using PerspectiveApi;
using PerspectiveApi.Ampl;
using PerspectiveApi.Compare;
using PerspectiveApi.Export;
using PerspectiveApi.Remote;
using PerspectiveApi.Solve;
using PerspectiveApi.Verify;

if (args is ["solve" or "batch" or "compare" or "export", ..] || AmplCall.Takes(args))
    NativeOutput.Discard();
if (AmplCall.Takes(args))
    return new AmplCall(Console.Out, Console.Error).Run(args, Environment.GetEnvironmentVariable(AmplOptions.Variable));

var root = new RootCommand("Solves optimisation problems with on/off decisions.");
root.AddServe();
root.AddWorker();
root.AddMigrate();
root.Add(new CompareCommand());
root.Add(new ExportCommand());
root.Add(new HealthCommand());
root.Add(new GenerateCommand());
root.Add(new SolveCommand());
root.Add(new VerifyCommand());
root.Add(new BatchCommand());
root.Add(new FetchCommand());
root.Add(new CancelCommand());
root.Add(new ContinueCommand());
return await CommandLine.Run(root, args);
