namespace PerspectiveApi.Modeling.Input;

/// <summary>The values that each option may take, wherever it comes from.</summary>
internal static class OptionRanges
{
    public const int MaxThreads = 1024;
    public const int MaxWorkers = 256;
    public const int MaxSolutions = 1000;
    public const double MaxTimeLimit = 1e9;

    /// <summary>Returns the options if all are in range.</summary>
    /// <param name="placeOf">Where the user wrote an option, from its camelCase name.</param>
    /// <exception cref="InvalidInputException">Lists every option that is out of range.</exception>
    public static SolveOptions Check(SolveOptions options, Func<string, string> placeOf)
    {
        List<InputError> errors = [];
        Require(options.Gap is >= 0 and <= 1, "gap", "The gap is a fraction from 0 to 1: 0.01 is 1%.");
        Require(
            options.AbsoluteGap is >= 0 and < double.PositiveInfinity, "absoluteGap", "The absolute gap is a finite number, 0 or more.");
        Require(
            options.TimeLimit is null or (>= 0 and <= MaxTimeLimit), "timeLimit", "The time limit is a number of seconds from 0 to 1e9.");
        Require(options.NodeLimit is null or >= 0, "nodeLimit", "The node limit is a whole number, 0 or more.");
        Require(options.Threads is >= 1 and <= MaxThreads, "threads", $"The number of threads is from 1 to {MaxThreads}.");
        Require(options.Workers is >= 1 and <= MaxWorkers, "workers", $"The number of workers is from 1 to {MaxWorkers}.");
        Require(options.Solutions is >= 1 and <= MaxSolutions, "solutions", $"The number of solutions is from 1 to {MaxSolutions}.");
        return errors.Count == 0 ? options : throw new InvalidInputException(errors);

        void Require(bool holds, string option, string rule)
        {
            if (!holds)
                errors.Add(new InputError(placeOf(option), rule));
        }
    }
}
