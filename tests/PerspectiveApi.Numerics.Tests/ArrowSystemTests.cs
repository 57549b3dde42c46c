using MathNet.Numerics.LinearAlgebra;

namespace PerspectiveApi.Numerics.Tests;

public sealed class ArrowSystemTests
{
    [Fact]
    public void Solves_like_mathnet_for_every_shape_with_one_object()
    {
        var (system, random) = (new ArrowSystem(), new Random(1));
        foreach (var (shaft, head, count) in new[] { (0, 1, 0), (5, 0, 9), (0, 21, 30), (40, 9, 25), (3, 33, 70), (90, 16, 200), (1, 1, 1) })
        {
            var matrix = Matrix<double>.Build.Dense(shaft + head, shaft + head);
            system.Reset(shaft, head, count);
            for (var added = 0; added < count; added++)
            {
                var whole = Vector<double>.Build.Dense(shaft + head, place => place < shaft ? 0 : random.NextDouble() - 0.5);
                whole.ToArray().AsSpan(shaft).CopyTo(system.AddVector());
                int[] places = [.. Enumerable.Range(0, shaft == 0 ? 0 : random.Next(4)).Select(_ => random.Next(shaft))];
                var entries = Array.ConvertAll(places, _ => random.NextDouble() - 0.5);
                system.SetShaft(places, entries);
                foreach (var (place, entry) in places.Zip(entries))
                    whole[place] += entry;
                matrix += whole.OuterProduct(whole);
            }

            for (var place = 0; place < shaft + head; place++)
                matrix[place, place] += system.Diagonal[place] = 0.01 + random.NextDouble();
            var expected = Vector<double>.Build.Dense(shaft + head, _ => random.NextDouble());
            var solution = (matrix * expected).ToArray();

            Assert.True(system.TryFactor(padding: 0));
            system.Solve(solution);
            Assert.All(expected.Zip(solution), pair => Assert.Equal(pair.First, pair.Second, 1e-10));
        }
    }

    [Fact]
    public void An_unknown_that_nothing_holds_is_refused()
    {
        var system = new ArrowSystem();
        system.Reset(shaftUnknowns: 1, headUnknowns: 1, mostVectors: 1);
        system.AddVector()[0] = 1;
        Assert.False(system.TryFactor(padding: 0));
    }
}
