using System.CommandLine;
using PerspectiveApi.Benchmarks;
using PerspectiveApi.Benchmarks.Families;

var families = new Dictionary<string, IFamily>
{
    ["mean-variance"] = new MeanVarianceFamily(),
    ["orlib-portfolio"] = new OrLibraryFamily(),
    ["cardinality-portfolio"] = new SingularFamily(),
    ["frontier"] = new FrontierFamily(),
    ["factor-model"] = LowRankFamily.FactorModel,
    ["regression"] = LowRankFamily.Regression,
    ["convex"] = new ConvexFamily(),
    ["formats"] = new FormatsFamily(),
    ["convex-minlp"] = new ConvexMinlpFamily(),
    ["everyday"] = new EverydayFamily(),
    ["desk-jobs"] = new DeskJobsFamily(),
    ["desk-sizes"] = new DeskSizeFamily(),
    ["nonconvex"] = new NonconvexFamily(),
    ["study"] = new StudyFamily(),
    ["scale"] = new ScaleFamily(),
    ["root-gaps"] = new RootGapFamily(),
    ["lifted"] = new LiftedFamily(),
    ["methods"] = new MethodsFamily(),
    ["conic-solver"] = new ConicSolverFamily(),
    ["exports"] = new ExportsFamily(),
    ["sensor"] = DesignFamily.Sensor,
    ["dense-network"] = DesignFamily.DenseNetwork,
    ["sparse-network"] = DesignFamily.SparseNetwork,
    ["limited-design"] = new LimitedDesignFamily(),
    ["public-design"] = new PublicDesignFamily(),
    ["large-design"] = new LargeDesignFamily(),
    ["unit-commitment"] = new CommitmentFamily(),
    ["commitment-methods"] = new CommitmentMethodsFamily(),
    ["commitment-rows"] = new CommitmentRowsFamily(),
    ["pglib"] = new PglibFamily(),
    ["ofdma"] = new OfdmaFamily(),
    ["ratio-gaps"] = new RatioGapFamily(),
    ["sharpe"] = new SharpeFamily(),
    ["threads"] = new ThreadsFamily(),
    ["alternatives"] = new AlternativesFamily(),
    ["shared-replay"] = new SharedReplayFamily(),
    ["cold-start"] = new ColdStartFamily(),
    ["service"] = new ServiceFamily(),
    ["accounts"] = new AccountsFamily(),
    ["warm-start"] = new WarmStartFamily(),
    ["load"] = new LoadFamily(),
};

var family = new Argument<string>("family").AcceptOnlyFromAmong([.. families.Keys]);
var data = new Option<DirectoryInfo>("--data") { Description = "The folder of public instances.", Required = true }.AcceptExistingOnly();
var scip = new Option<string?>("--scip") { Description = "The scip program, to run beside." };
var yardstick = new Option<string?>("--yardstick") { Description = "The compiled yardstick, to run beside on mean-variance." };
var highs = new Option<string?>("--highs") { Description = "The highs program, to run beside on pglib." };
var python = new Option<string?>("--python") { Description = "A Python with Clarabel for conic-solver, or with NumPy for desk-jobs." };
var executable = new Option<string?>("--executable") { Description = "A published `perspective`, for cold-start, service, accounts and load." };
var timeLimit = new Option<double?>("--time-limit") { Description = "Seconds for each of our runs, in place of the family's own limit." };
var filter = new Option<string>("--filter") { Description = "A regular expression that picks runs by name.", DefaultValueFactory = _ => "" };
var skipProofs = new Option<bool>("--skip-proofs") { Description = "Do not solve again with a proof, and verify that, where one covers a run." };
var output = new Option<string>(
    "--output")
{ Description = "Where rows are saved, to resume from.", DefaultValueFactory = _ => "artifacts/benchmarks" };

var command = new RootCommand("Runs a benchmark family and prints its table.")
{
    family, data, scip, highs, yardstick, python, executable, timeLimit, filter, skipProofs, output,
};
command.SetAction(parsed =>
{
    var name = parsed.GetRequiredValue(family);
    var settings = new Settings(
        parsed.GetRequiredValue(data).FullName, parsed.GetValue(timeLimit) ?? families[name].TimeLimit, parsed.GetValue(scip),
        parsed.GetValue(yardstick), parsed.GetValue(executable))
    {
        Python = parsed.GetValue(python),
        SkipsProofs = parsed.GetValue(skipProofs),
        Highs = parsed.GetValue(highs),
        Output = parsed.GetRequiredValue(output),
    };
    return Runner.Run(families[name], settings, parsed.GetRequiredValue(filter), Path.Combine(parsed.GetRequiredValue(output), name + ".jsonl"));
});
return command.Parse(args).Invoke();
