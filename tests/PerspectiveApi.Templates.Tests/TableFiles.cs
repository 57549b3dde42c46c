using System.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Portfolio;
using PerspectiveApi.Templates.Portfolio.Risk;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Tests;

/// <summary>Reads the tables in <c>tests/files/tables</c>, and others that a test writes.</summary>
internal static class TableFiles
{
    public static string PathOf(string name) => Repository.PathOf($"tests/files/tables/{name}");

    public static string Text(string name) => File.ReadAllText(PathOf(name)).ReplaceLineEndings("\n");

    public static PortfolioProblem Open(string name, string fields = "{}") =>
        (PortfolioProblem)ReadBytes(File.ReadAllBytes(PathOf(name)), ProblemReader.FormatOf(name)!, fields);

    public static PortfolioProblem OfText(string text, string fields = "{}") =>
        (PortfolioProblem)ReadBytes(Encoding.UTF8.GetBytes(text), "csv", fields);

    public static Problem ReadBytes(byte[] bytes, string format, string fields = "{}") =>
        TableProblem.Read(TableProblem.Open(bytes, format)!, Encoding.UTF8.GetBytes(fields));

    public static InputError Refusal(Func<object> read) => Assert.Single(Assert.Throws<InvalidInputException>(read).Errors);

    public static string Codes(this Problem problem) => string.Join(' ', problem.Warnings.Select(warning => warning.Code));

    public static void AssertSame(PortfolioInput expected, PortfolioInput found)
    {
        Assert.Equal(expected.Assets, found.Assets);
        Assert.Equal(expected.ExpectedReturns, found.ExpectedReturns);
        Assert.Equal(((FullRisk)expected.Universe.Risk).Matrix, ((FullRisk)found.Universe.Risk).Matrix);
    }

    public static void AssertClean(Problem found) => AssertSame(Open("clean.csv").Input, ((PortfolioProblem)found).Input);
}
