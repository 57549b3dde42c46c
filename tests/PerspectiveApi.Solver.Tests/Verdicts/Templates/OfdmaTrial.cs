namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A base station with a few subcarriers, in MHz or Hz, with noise down to 1e-13 W. Every assignment is solved by water-filling.</summary>
/// <param name="Noise">By subcarrier and user.</param>
internal sealed record OfdmaTrial(double Bandwidth, double[][] Noise, double MaxPower, double SystemPower, double[] Demands, bool IsEfficiency)
{
    private const int Bisections = 60;
    private const int DinkelbachSteps = 20;

    /// <summary>The optimum is also found with demands that are lower and higher by this share, and must not jump.</summary>
    private const double DemandShift = 1e-4;
    private const double LargestJump = 3e-3;

    /// <summary>The share by which the solver may miss a demand.</summary>
    private const double SolverSlack = 2e-6;

    private double Spare => MaxPower - SystemPower;

    private string Objective => IsEfficiency ? "max-efficiency" : "max-rate";

    public static Trial? Draw(Dice dice)
    {
        var users = dice.Whole(1, 3);
        var carriers = dice.Whole(Math.Max(users, 2), users == 3 ? 4 : 5);
        var maxPower = dice.Magnitude(0.2, 80);
        var ordinaryNoise = maxPower * dice.Magnitude(1e-11, 0.1);
        double DrawNoise() => Dice.ToDigits(ordinaryNoise * dice.Magnitude(0.05, 20), 3);
        var isShared = dice.Chance(0.4);
        double[] DrawCarrier() => isShared ? [.. Enumerable.Repeat(DrawNoise(), users)] : [.. Enumerable.Range(0, users).Select(_ => DrawNoise())];
        var station = new OfdmaTrial(
            dice.Pick(1.25, 15e3, 180e3, 1.25e6, 2e7),
            [.. Enumerable.Range(0, carriers).Select(_ => DrawCarrier())],
            maxPower,
            Dice.ToDigits(maxPower * dice.Magnitude(0.01, 0.6), 3),
            Demands: [],
            IsEfficiency: dice.Chance(0.75));
        var fairRate = station.Noise.Sum(noise => station.Rate(station.Spare / carriers, noise.Min())) / users;
        return (station with { Demands = [.. Enumerable.Range(0, users).Select(_ => Dice.ToDigits(fairRate * dice.Uniform(0.1, 1), 4))] }).Solve();
    }

    /// <summary>The level in [0, highest] at which a rising function reaches the target, or else the highest.</summary>
    private static double LevelFor(Func<double, double> rising, double target, double highest)
    {
        var (low, high) = (0.0, highest);
        for (var halving = 0; halving < Bisections; halving++)
        {
            // Levels span many orders of magnitude.
            var middle = low == 0 ? high / 1e3 : Math.Sqrt(low * high);
            if (rising(middle) < target)
                low = middle;
            else
                high = middle;
        }

        return high;
    }

    private Trial? Solve()
    {
        var best = Best(1);
        var jump = Best(1 - DemandShift) - Best(1 + DemandShift);
        if (jump > LargestJump * Math.Max(best, 0))
            return null;
        var noise = Noise.Select(carrier => carrier.Distinct().Count() == 1 ? carrier[0] : (object)carrier);
        var problem = new
        {
            type = "ofdma",
            bandwidth = Bandwidth,
            noise,
            maxPower = MaxPower,
            systemPower = SystemPower,
            demands = Demands,
            objective = Objective,
        };
        var answer = new Answer(-best) { Scale = -1, Floor = 0, Doubt = best > 0 ? jump * SolverSlack / DemandShift : 0, Read = Read };
        return new Trial($"ofdma, {Objective}", Trial.ToJson(problem), answer);
    }

    private double Rate(double power, double noise) => Bandwidth * Math.Log2(1 + power / noise);

    private double Worth(double rate, double power) => IsEfficiency ? rate / (SystemPower + power) : rate;

    /// <summary>−∞ when the demands cannot be met. A subcarrier may have no power, so each can be given to some user.</summary>
    private double Best(double demandFactor)
    {
        IEnumerable<int[]> assignments = [[]];
        foreach (var _ in Noise)
            assignments = assignments.SelectMany(owners => Demands.Select((_, user) => owners.Append(user).ToArray()));
        return assignments.Max(owners => Best(owners, demandFactor));
    }

    /// <summary>A subcarrier's power fills its noise up to a common level, or to the higher one that its user's demand needs.</summary>
    private double Best(int[] owners, double demandFactor)
    {
        double[] noise = [.. owners.Select((user, carrier) => Noise[carrier][user])];
        var highest = 2 * (Spare + noise.Max());
        var needed = new double[Demands.Length];
        foreach (var (user, demand) in Demands.Index())
        {
            double[] own = [.. noise.Where((_, carrier) => owners[carrier] == user)];
            if (own.Length == 0)
                return double.NegativeInfinity;
            needed[user] = LevelFor(level => own.Sum(floor => Rate(Math.Max(level - floor, 0), floor)), demandFactor * demand, highest);
        }

        double Power(int carrier, double level) => Math.Max(Math.Max(level, needed[owners[carrier]]) - noise[carrier], 0);
        double TotalPower(double level) => Enumerable.Range(0, noise.Length).Sum(carrier => Power(carrier, level));
        double WorthAt(double level) => Worth(noise.Select((floor, carrier) => Rate(Power(carrier, level), floor)).Sum(), TotalPower(level));
        if (TotalPower(0) > Spare)
            return double.NegativeInfinity;
        var fullLevel = LevelFor(TotalPower, Spare, highest);
        var worth = WorthAt(fullLevel);

        // At the best level, one more watt buys as much rate as the average watt does.
        for (var step = 0; IsEfficiency && step < DinkelbachSteps; step++)
            worth = WorthAt(Math.Min(Bandwidth / (Math.Log(2) * worth), fullLevel));
        return worth;
    }

    private Reading Read(IReadOnlyDictionary<string, double> values)
    {
        var powers = Noise.Select((_, carrier) => Demands.Select((_, user) => values[$"power[{carrier + 1},{user + 1}]"]).ToList()).ToList();
        var rates = Demands.Select((_, user) => powers.Select((ofUsers, carrier) => Rate(ofUsers[user], Noise[carrier][user])).Sum()).ToList();
        var total = powers.Sum(ofUsers => ofUsers.Sum());
        double[] violations =
        [
            (total - Spare) / MaxPower,
            -powers.Min(ofUsers => ofUsers.Min()) / MaxPower,
            powers.Max(ofUsers => ofUsers.Count(power => power != 0)) - 1,
            .. Demands.Zip(rates, (demand, rate) => 1 - rate / demand),
        ];
        return new Reading(-Worth(rates.Sum(), total), violations.Max());
    }
}
