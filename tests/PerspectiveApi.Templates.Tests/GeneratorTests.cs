using System.Security.Cryptography;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Generation;
using PerspectiveApi.Templates.Networks;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Tests;

public sealed class GeneratorTests
{
    /// <summary>Published figures rest on these bytes. A different instance needs a new class or family, never a new hash.</summary>
    [Theory]
    [InlineData("sensor", "h", null, "1c6437d06bc3bef9")]
    [InlineData("sensor", "l", null, "677acdeb44324f1f")]
    [InlineData("sensor", "partition", null, "f57dd30f2d9723a6")]
    [InlineData("network", "h-l", "arcs", "724cc0a86ac31e51")]
    [InlineData("network", "l-h", "nodes", "707061508d2b4c0f")]
    [InlineData("mean-variance", "+", null, "1bf95c317130af5b")]
    [InlineData("mean-variance", "0", null, "195a4c66a18a1283")]
    [InlineData("mean-variance", "-", null, "8e3ed5cada06e5cb")]
    [InlineData("facility", null, null, "d857136372e86427")]
    [InlineData("unit-commitment", "thermal", null, "df7dfe3d73a9dcc1")]
    [InlineData("unit-commitment", "hydro", null, "47ebe5743a62c87a")]
    [InlineData("unit-commitment", "grid", null, "b67c3767a9f5e4b5")]
    [InlineData("factor-model", null, null, "a2c215b256247882")]
    [InlineData("regression", "limit", null, "1beb567957b8ddf9")]
    public void A_seed_always_gives_the_same_bytes(string family, string? kind, string? shape, string hash)
    {
        var options = new GeneratorOptions { Size = 50, Class = kind, Shape = shape };
        byte[] bytes = [.. Enumerable.Range(1, 3).SelectMany(seed => Generate(family, options with { Seed = seed }))];

        Assert.Equal(hash, Convert.ToHexStringLower(SHA256.HashData(bytes))[..16]);
    }

    [Theory]
    [InlineData("arcs", 10, 10), InlineData("arcs", 2000, 2000), InlineData("nodes", 10, 80), InlineData("nodes", 600, 4800)]
    public void A_network_has_its_size_and_room_for_its_supplies(string shape, int size, int arcs)
    {
        for (var seed = -2; seed < 10; seed++)
        {
            var problem = ProblemReader.Read(Generate("network", new() { Size = size, Shape = shape, Seed = seed }));
            var network = Assert.IsType<NetworkProblem>(problem).Input;
            var capacities = network.Arcs.Select(arc => (arc.From, arc.To, arc.Capacity));

            Assert.Equal(arcs, network.Arcs.Count);
            Assert.DoesNotContain(true, MinimumCut.CutOff([.. network.Nodes.Select(node => node.Supply)], capacities));
        }
    }

    [Theory, InlineData("+"), InlineData("0"), InlineData("-")]
    public void The_smallest_covariances_need_no_repair(string kind)
    {
        for (var seed = 0; seed < 50; seed++)
            Assert.Empty(ProblemReader.Read(Generate("mean-variance", new() { Size = 20, Class = kind, Seed = seed })).Warnings);
    }

    [Theory]
    [InlineData("sensors", null, null, "family"), InlineData("sensor", "x", null, "--class")]
    [InlineData("facility", "h", null, "--class"), InlineData("network", null, 9, "--size")]
    public void A_bad_option_is_named_before_anything_is_written(string family, string? kind, int? size, string place)
    {
        var output = new MemoryStream();
        var error = Assert.Throws<InvalidInputException>(() => Generators.Write(family, new() { Class = kind, Size = size }, output));

        Assert.Equal((place, 0), (error.Errors[0].Place, output.Length));
    }

    private static byte[] Generate(string family, GeneratorOptions options)
    {
        var output = new MemoryStream();
        Generators.Write(family, options, output);
        return output.ToArray();
    }
}
