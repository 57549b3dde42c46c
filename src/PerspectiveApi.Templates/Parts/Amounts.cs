using PerspectiveApi.Formats.Json;

namespace PerspectiveApi.Templates.Parts;

/// <summary>Reads the costs and quantities of a template.</summary>
internal static class Amounts
{
    /// <summary>Keeps every total, and every cost times a squared quantity, finite.</summary>
    public const double Largest = 1e30;

    /// <summary>The least of a number that others are divided by.</summary>
    public const double Smallest = 1e-30;

    public static double Amount(this JsonInput field) =>
        field.Number() is var number && Math.Abs(number) <= Largest
            ? number
            : throw field.Error($"A cost or quantity is at most 1e30 in size, but this is {number}.");

    /// <param name="subject">What the number is, to begin a sentence with.</param>
    public static double NotNegative(this JsonInput field, string subject) =>
        field.Amount() is var number && number >= 0 ? number : throw field.Error($"{subject} is 0 or more, but this is {number}.");

    /// <inheritdoc cref="NotNegative" path="/param"/>
    public static double NotZero(this JsonInput field, string subject) => field.Amount() is var number && Math.Abs(number) >= Smallest
        ? number
        : throw field.Error($"{subject} is at least 1e-30 in size, but this is {number}.");

    /// <inheritdoc cref="NotNegative" path="/param"/>
    public static double Positive(this JsonInput field, string subject) =>
        field.Amount() is var number && number >= Smallest ? number : throw field.Error($"{subject} is at least 1e-30, but this is {number}.");
}
