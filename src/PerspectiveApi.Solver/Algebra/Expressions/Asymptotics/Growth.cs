namespace PerspectiveApi.Solving.Algebra;

/// <summary>The function exp(Rate·t)·t^Power·(log t)^Logs·(log log t)^LogLogs. Of two such, one outgrows the other as t grows.</summary>
internal readonly record struct Growth(double Rate, double Power, double Logs = 0, double LogLogs = 0)
{
    public static Growth Constant => default;

    public static Growth Linear { get; } = new(0, 1);

    public static Growth Logarithmic { get; } = new(0, 0, 1);

    public static Growth DoublyLogarithmic { get; } = new(0, 0, 0, 1);

    public static Comparer<Growth> Order { get; } = Comparer<Growth>.Create((first, second) => first.Beside(second));

    /// <summary>1 when it grows without end, −1 when it vanishes, and 0 when it is constant.</summary>
    public int Trend => Math.Sign(Rate != 0 ? Rate : Power != 0 ? Power : Logs != 0 ? Logs : LogLogs);

    public Growth Times(Growth other) => new(
        Graph.Net(Rate, other.Rate), Graph.Net(Power, other.Power), Graph.Net(Logs, other.Logs), Graph.Net(LogLogs, other.LogLogs));

    public Growth Raised(double exponent) => new(exponent * Rate, exponent * Power, exponent * Logs, exponent * LogLogs);

    /// <summary>The trend of its ratio to another.</summary>
    public int Beside(Growth other) => Times(other.Raised(-1)).Trend;
}
