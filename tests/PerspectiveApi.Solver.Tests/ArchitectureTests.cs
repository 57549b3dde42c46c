using Mono.Cecil;
using Mono.Cecil.Cil;
using NetArchTest.Rules;

namespace PerspectiveApi.Solving.Tests;

public sealed class ArchitectureTests
{
    private const string Root = "PerspectiveApi.Solving";

    /// <summary>From the bottom up. The engines of one layer stand side by side.</summary>
    private static readonly string[][] Layers =
    [
        ["Core"], ["Search"], ["Algebra"], ["Detection"], ["Relaxations"], ["Rewrites"], ["Cutting"], ["Engines"],
        ["Engines.Assignment", "Engines.Dense", "Engines.General", "Engines.Scip", "Engines.Separable", "Engines.Sequential"],
        ["Planning"], [""],
    ];

    private static readonly Type[] SolverTypes =
        [.. typeof(Solver).Assembly.GetTypes().Where(type => !type.IsNested && type.Namespace?.StartsWith(Root, StringComparison.Ordinal) == true)];

    [Fact]
    public void Each_layer_of_the_solver_uses_only_those_below_it()
    {
        static string LayerOf(Type type) => type.Namespace![Root.Length..].TrimStart('.');
        Assert.Equal(Layers.SelectMany(layer => layer).Order(), SolverTypes.Select(LayerOf).Distinct().Order());
        foreach (var (height, name) in Layers.Index().SelectMany(layer => layer.Item.Select(name => (layer.Index, name))))
        {
            var allowed = Layers.Take(height).SelectMany(layer => layer).Append(name).ToHashSet();
            string[] forbidden = [.. SolverTypes.Where(type => !allowed.Contains(LayerOf(type))).Select(type => type.FullName!)];
            var result = Types.InAssembly(typeof(Solver).Assembly).That().ResideInNamespaceMatching($@"^{$"{Root}.{name}".TrimEnd('.')}$")
                .Should().NotHaveDependencyOnAny(forbidden).GetResult();
            Assert.NotEmpty(result.SelectedTypesForTesting);
            Assert.Empty(result.FailingTypes.Select(type => $"{type.FullName}: {type.Explanation}"));
        }
    }

    [Fact]
    public void No_two_types_of_the_solver_share_a_name() =>
        Assert.DoesNotContain(SolverTypes.CountBy(type => type.Name), name => name.Value > 1);

    /// <summary>All others share effort by counted work, so that a busy machine takes longer over the same search.</summary>
    [Fact]
    public void The_clock_is_read_only_to_report_and_to_end_a_solve_at_its_limit()
    {
        using var module = ModuleDefinition.ReadModule(typeof(Solver).Assembly.Location);
        static bool IsClock(Instruction step) => step.Operand is MethodReference called
            && (called.DeclaringType.Name, called.Name) is ("Budget", "get_Seconds" or "get_SecondsLeft") or ("Stopwatch" or "DateTime", _);
        var readers = module.GetTypes()
            .Where(type => type.Methods.Any(method => method.HasBody && method.Body.Instructions.Any(IsClock)))
            .Select(type => type.FullName.Split('/')[0].Split('.')[^1]);
        string[] reporting = ["AlternativeSearch", "ConflictSearch", "Profile", "ResultBuilder", "SolveRun"];
        string[] ending = ["Budget", "Master", "NodeLp", "ScipEngine", "SolverThread"];
        Assert.Equal(reporting.Concat(ending).Order(), readers.Distinct().Order());
    }

    [Fact]
    public void The_solver_knows_no_template_format_http_or_storage() =>
        Assert.Equal(["PerspectiveApi.Modeling", "PerspectiveApi.Numerics", "PerspectiveApi.Verifier"], ReferencesOf(typeof(Solver)));

    [Fact]
    public void The_verifier_knows_only_the_model() => Assert.Equal(["PerspectiveApi.Modeling"], ReferencesOf(typeof(Verifying.Verifier)));

    [Fact]
    public void The_model_and_the_numerics_stand_alone()
    {
        Assert.Empty(ReferencesOf(typeof(Modeling.Model)));
        Assert.Equal(["CSparse", "Google.OrTools"], ReferencesOf(typeof(Numerics.Cholesky)));
    }

    private static IEnumerable<string> ReferencesOf(Type type) => type.Assembly.GetReferencedAssemblies()
        .Select(reference => reference.Name!)
        .Where(name => !name.StartsWith("System.", StringComparison.Ordinal) || name.StartsWith("System.Net", StringComparison.Ordinal)
            || name.StartsWith("System.Data", StringComparison.Ordinal))
        .Order();
}
