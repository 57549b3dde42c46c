using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Solving.Tests.Verdicts;
using PerspectiveApi.Verifying;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Proofs;

/// <summary>Whatever is done to a proof or to its problem, the bound never passes the optimum that enumeration finds.</summary>
public sealed class AlteredProofTests
{
    private const int ProofsOfModel = 40;
    private const int ProblemsOfModel = 6;

    private static readonly string[] Oddities =
        ["0", "1", "-1", "0.5", "1e308", "-1e308", "5e-324", "1e999", "1e155", "1e15", "NaN", "2147483648", "z0", "s0", "i0", ";", "<", ">", ""];

    private static readonly string[] Steps =
        ["leaf", "ray", "prices", "keep < 0 0", "keep > 1 0", "split 0 0\nleaf", "diagonal", "narrow 0", "sum 0 1"];

    private static readonly Model Small = Portfolio(Covariance(assets: 8, observations: 30, seed: 1), maxAssets: 3);

    [Fact]
    public void No_alteration_gives_a_bound_past_the_optimum()
    {
        var (first, count) = VerdictRunner.Seeds(quickCount: 150);
        var (proofs, problems, bounded) = (0, 0, 0);
        void Check(RandomModel drawn, double optimum, byte[] proof, int seed)
        {
            var bound = Proved.CostBound(drawn.ToModel(Units.Same), proof);
            Assert.True(bound <= optimum + Proved.Slack(optimum), $"Seed {seed}: {bound} passes {optimum}.\n{Encoding.ASCII.GetString(proof)}");
            bounded += bound > double.NegativeInfinity ? 1 : 0;
        }

        for (var seed = first; seed < first + count; seed++)
        {
            var (drawn, random) = (RandomModel.Draw(seed, maxBlocks: 6), new Random(seed));
            if (Proved.TrySolve(drawn.ToModel(Units.Same)) is not { Proof: { } proof })
                continue;
            var optimum = Enumeration.Solve(drawn);
            for (var trial = 0; trial < ProofsOfModel; trial++, proofs++)
                Check(drawn, optimum, Alter(proof, random), seed);
            for (var trial = 0; trial < ProblemsOfModel; trial++, problems++)
            {
                var other = Alter(drawn, random);
                Check(other, Enumeration.Solve(other), trial % 3 == 0 ? Alter(proof, random) : proof, seed);
            }
        }

        TestContext.Current.TestOutputHelper!.WriteLine($"{proofs} altered proofs and {problems} altered problems, of which {bounded} gave a bound.");
        Assert.True(proofs > 30 * count && bounded > 0.2 * proofs);
    }

    [Fact]
    public void A_proof_that_is_cut_off_anywhere_or_has_any_byte_changed_is_refused()
    {
        var proof = Proved.TrySolve(Small)!.Proof!;
        for (var place = 0; place < proof.Length; place += 1 + place / 200)
        {
            byte[] changed = [.. proof];
            changed[place] ^= 1;

            Assert.Throws<InvalidProofException>(() => Verifier.Bound(Small, proof[..place]));
            Assert.Throws<InvalidProofException>(() => Verifier.Bound(Small, changed));
        }
    }

    [Theory]
    [InlineData("prices\nleaf", "line 2: This objective needs a diagonal")]
    [InlineData("diagonal 0 0\nleaf", "line 2: The diagonal leaves out a variable")]
    [InlineData("diagonal 0 1 1 0 2 0 3 0 4 0 5 0 6 0 7 0\nleaf", "line 2: Without this diagonal, the objective cannot be shown to be convex")]
    [InlineData("ray\nsplit 8 0\nkeep < 9 0\nleaf\nleaf", "line 4: A fixing needs prices or a ray")]
    [InlineData("split 8 0.5\nleaf\nleaf", "line 2: An integer is cut at a whole number")]
    [InlineData("split 8 0\nleaf", "line 4: Expected a step")]
    [InlineData("sum 0 1\nleaf", "line 2: A sum takes only integer variables")]
    [InlineData("link 9 0 ; 0\nleaf", "line 2: These rows do not make that binary")]
    [InlineData("ray 2 1\nleaf", "line 2: Expected the number of a row")]
    [InlineData("ray 0 1e999\nleaf", "line 2: Expected a finite number")]
    public void A_step_that_does_not_hold_is_refused_by_its_line(string steps, string message)
    {
        var proof = Encoding.ASCII.GetBytes($"perspective-proof 1 16 2\n{steps}\nend\n");

        Assert.StartsWith(message, Assert.Throws<InvalidProofException>(() => Verifier.Bound(Small, proof)).Message);
    }

    [Theory]
    [InlineData("ray 0 1\nleaf"), InlineData("narrow 0\nray\nleaf")]
    public void The_rounding_of_the_data_proves_no_infeasibility(string steps)
    {
        var model = Lp("min\n x + y\nst\n 0.1 x + 0.2 y <= 0.3\nbounds\n 1 <= x <= 2\n 1 <= y <= 2\ngeneral\n x y\nend");

        Assert.Equal(double.NegativeInfinity, Verifier.Bound(model, Encoding.ASCII.GetBytes($"perspective-proof 1 2 1\n{steps}\nend\n")));
    }

    [Fact]
    public void A_proof_that_is_too_large_or_too_deep_is_refused()
    {
        var deep = Encoding.ASCII.GetBytes($"perspective-proof 1 16 2\n{string.Concat(Enumerable.Repeat("split 0 1\n", 1_000_001))}");
        var large = GC.AllocateUninitializedArray<byte>(Verifier.MostBytes + 1);

        Assert.EndsWith("The tree is too deep.", Assert.Throws<InvalidProofException>(() => Verifier.Bound(Small, deep)).Message);
        Assert.Equal("The proof has over 256 MB.", Assert.Throws<InvalidProofException>(() => Verifier.Bound(Small, large)).Message);
    }

    /// <summary>One to three changes. The checksum is taken off, or it would refuse them all.</summary>
    private static byte[] Alter(byte[] proof, Random random)
    {
        var lines = Encoding.ASCII.GetString(proof).Split('\n')[..^2].ToList();
        for (var changes = random.Next(1, 4); changes > 0 && lines.Count > 1; changes--)
        {
            var (place, other) = (random.Next(1, lines.Count), lines[random.Next(1, lines.Count)]);
            lines[place] = random.Next(10) switch
            {
                0 => other,
                1 => $"{other}\n{lines[place]}",
                2 => $"{Steps[random.Next(Steps.Length)]}\n{lines[place]}",
                3 => "",
                _ => AlterWords(lines[place].Split(' '), random),
            };
        }

        return Encoding.ASCII.GetBytes(string.Join('\n', lines.Where(line => line != "").Append("end\n")));
    }

    private static string AlterWords(string[] words, Random random)
    {
        var place = random.Next(words.Length);
        var isNumber = double.TryParse(words[place], CultureInfo.InvariantCulture, out var number);
        words[place] = random.Next(6) switch
        {
            0 => Oddities[random.Next(Oddities.Length)],
            _ when !isNumber => words[place] switch { "<" => ">", ">" => "<", "ray" => "prices", "prices" => "ray", var same => same },
            1 => $"{-number}",
            2 or 3 => $"{number + random.Next(-2, 3)}",
            _ => $"{number * (1 + Math.Pow(10, random.Next(-12, 2)) * (random.NextDouble() - 0.3))}",
        };
        return string.Join(' ', words.Where(word => word != ""));
    }

    /// <summary>Most of the changes lower the optimum, which the old bound would then pass.</summary>
    private static RandomModel Alter(RandomModel model, Random random)
    {
        var step = Math.Pow(10, random.Next(-4, 1)) * random.NextDouble() * 3;
        T[] Change<T>(T[] items, Func<T, T> change) => [.. items.Select(item => random.Next(3) == 0 ? change(item) : item)];
        return random.Next(7) switch
        {
            0 => model with { Linear = Change(model.Linear, cost => cost == 0 ? 0 : cost - step) },
            1 => model with { Squares = Change(model.Squares, square => square / (1 + step)) },
            2 => model with { Factors = Change(model.Factors, factor => Change(factor, entry => entry / (1 + step))) },
            3 => model with { Rules = Change(model.Rules, rule => rule with { Lower = rule.Lower - step, Upper = rule.Upper + step }) },
            4 => model with { Rules = Change(model.Rules, rule => rule with { Coefficients = Change(rule.Coefficients, a => a * (1 - step)) }) },
            5 => model with { Rules = Change(model.Rules, rule => rule with { When = rule.When is var (block, on) ? (block, 1 - on) : null }) },
            _ => model with
            {
                Quantities = Change(model.Quantities, own => own with
                {
                    Lower = own.Lower - (own.IsInteger ? 1 : step),
                    Upper = own.Upper + (own.IsInteger ? 1 : step),
                }),
            },
        };
    }
}
