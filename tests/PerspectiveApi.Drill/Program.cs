using System.CommandLine;
using PerspectiveApi.Drill;

var isShort = new Option<bool>("--short") { Description = "100 jobs, one round of faults and one burst, with a lease of 5 s." };
var bursts = new Option<int?>("--bursts") { Description = "Only the burst after a lost worker, this many times." };
var executable = new Option<string>("--executable")
{
    Description = "The `perspective` to drill.",
    DefaultValueFactory = _ => Path.Combine(AppContext.BaseDirectory, "perspective"),
};

var command = new RootCommand("Kills workers, solvers, an API process and PostgreSQL under load, and checks every job.")
{
    isShort, bursts, executable,
};
command.SetAction(async (parsed, interrupted) =>
{
    var plan = parsed.GetValue(isShort)
        ? new Plan(Jobs: 100, Rounds: 1, LeaseSeconds: 5, Bursts: 1)
        : new Plan(Jobs: 1000, Rounds: 4, LeaseSeconds: 15, Bursts: 4);
    await using var postgres = await PostgresCluster.CreateAsync();
    using var site = new Site(postgres, Path.GetFullPath(parsed.GetRequiredValue(executable)), plan);
    return await (parsed.GetValue(bursts) is { } tries ? RunBurstsAsync(site, tries) : RunAsync(site, plan)).WaitAsync(interrupted);
});
return await command.Parse(args).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = TimeSpan.FromSeconds(30) });

static async Task<int> RunAsync(Site site, Plan plan)
{
    await site.StartAsync();
    var client = await Client.ConnectAsync(site);
    var longJob = await client.SubmitEndlessAsync(seconds: (3 * plan.LeaseSeconds) + 1);
    var faults = new Faults(site, client, longJob);
    await Task.WhenAll(faults.InflictAsync(plan.Rounds), client.SubmitSteadilyAsync(plan));
    await AwaitEndsAsync(site);
    await faults.BreakSharedSolvesAsync(plan.Rounds);
    var burst = new Burst(site, client);
    await burst.RunAsync(plan.Bursts);
    if (burst.Stalls == 0)
        await AwaitEndsAsync(site);
    return await new Audit(site, client, faults, burst, plan).ReportAsync(longJob) ? 0 : 1;
}

static async Task<int> RunBurstsAsync(Site site, int tries)
{
    await site.StartAsync();
    var burst = new Burst(site, await Client.ConnectAsync(site));
    await burst.RunAsync(tries);
    Console.WriteLine(burst.Finding);
    return burst.Stalls == 0 ? 0 : 1;
}

static Task AwaitEndsAsync(Site site) =>
    Loopback.WaitUntilAsync("every job has ended", async () => await site.CountAsync("jobs WHERE finished_at IS NULL") == 0);
