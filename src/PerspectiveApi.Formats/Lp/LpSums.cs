using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Lp;

/// <summary>Reads the sum of terms that is an objective or the left side of a row.</summary>
internal sealed class LpSums(LpScanner scanner, LpVariables variables, LpHeadings headings)
{
    /// <summary>Reads terms for as long as a sign joins them. There may be none.</summary>
    public Function Read(bool isObjective)
    {
        var sum = new FunctionBuilder();
        if (scanner.Current.Relation is not null || headings.AtEndOfSection)
            return sum.Build();
        do
        {
            var sign = scanner.ReadSigns();
            if (scanner.Current.Kind == LpTokenKind.OpenBracket)
                ReadProducts(sum, sign, isObjective);
            else
                ReadLinearTerm(sum, sign);
        }
        while (scanner.Current.IsSign);

        if (scanner.Current.Kind is LpTokenKind.Caret or LpTokenKind.Times)
            throw scanner.Error("A quadratic term goes in square brackets, as in [ 2 x ^ 2 + x * y ].");
        return sum.Build();
    }

    private void ReadLinearTerm(FunctionBuilder sum, double coefficient)
    {
        Reading.CountTerms();
        if (scanner.Current.Kind == LpTokenKind.Number)
        {
            coefficient *= scanner.ReadNumber();
            if (!scanner.Take(LpTokenKind.Times) && (scanner.Current.Kind != LpTokenKind.Name || headings.AtEndOfSection))
            {
                sum.AddConstant(coefficient);
                return;
            }
        }

        sum.AddLinear(ReadVariable(), coefficient);
    }

    /// <summary>Reads <c>[ ... ]</c> and its divisor.</summary>
    private void ReadProducts(FunctionBuilder sum, double sign, bool isObjective)
    {
        // The terms can be many, so the usual divisor is applied as they come, and confirmed afterwards.
        var factor = isObjective ? sign / 2 : sign;
        scanner.Advance();
        for (var isFirst = true; scanner.Current.Kind != LpTokenKind.CloseBracket; isFirst = false)
        {
            if (!isFirst && !scanner.Current.IsSign)
                throw scanner.Expected("+, - or ]");
            var coefficient = factor * scanner.ReadSigns();
            if (scanner.Current.Kind == LpTokenKind.Number)
            {
                coefficient *= scanner.ReadNumber();
                scanner.Take(LpTokenKind.Times);
            }

            Reading.CountTerms();
            var first = ReadVariable();
            sum.AddProduct(first, ReadSecondFactor(first), coefficient);
        }

        var line = scanner.Current.Line;
        scanner.Advance();
        var isDivided = scanner.Take(LpTokenKind.Slash);
        if (isObjective && !(isDivided && scanner.ReadNumber() == 2))
            throw LpScanner.Error(line, "The quadratic part of an objective is written [ ... ] / 2, with its coefficients doubled.");
        if (!isObjective && isDivided)
            throw LpScanner.Error(line, "The quadratic part of a row is written [ ... ], with no divisor.");
    }

    private int ReadSecondFactor(int first)
    {
        if (scanner.Take(LpTokenKind.Caret))
        {
            var line = scanner.Current.Line;
            return scanner.ReadNumber() == 2 ? first : throw LpScanner.Error(line, "The only power in the LP format is ^ 2.");
        }

        // Older versions of SCIP write a product with no star.
        return scanner.Take(LpTokenKind.Times) || scanner.Current.Kind == LpTokenKind.Name
            ? ReadVariable()
            : throw scanner.Expected("* or ^ 2, since every term in square brackets is quadratic");
    }

    private int ReadVariable() =>
        scanner.Current.StartsLine && headings.AtEndOfSection ? throw scanner.Expected("a variable") : variables.ReadInTerm();
}
