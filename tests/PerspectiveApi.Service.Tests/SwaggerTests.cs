using System.Text.RegularExpressions;
using Microsoft.Playwright;

namespace PerspectiveApi.Service.Tests;

public sealed class SwaggerTests(SharedServices services, Browser browser)
{
    [Fact]
    public async Task The_home_page_leads_to_Swagger_UI_where_Execute_solves_the_examples()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());
        var page = tab.Page;
        await page.GetByRole(AriaRole.Link, new() { Name = "API", Exact = true }).ClickAsync();

        var submit = page.Locator("#operations-Jobs-submitJob");
        await submit.Locator(".opblock-summary-control").ClickAsync();
        var portfolio = await ExecuteAsync(page, submit);
        await submit.Locator(".live-responses-table").GetByText("\"optimal\"").WaitForAsync();
        await submit.Locator(".examples-select select").SelectOptionAsync("general");
        await Assertions.Expect(submit.Locator("textarea")).ToHaveValueAsync(new Regex("two generators"));
        var general = await ExecuteAsync(page, submit);

        var create = page.Locator("#operations-Problems-createProblem");
        await create.Locator(".opblock-summary-control").ClickAsync();
        await create.Locator(".opblock-section-request-body select.content-type").SelectOptionAsync("text/x-lp");
        await Assertions.Expect(create.Locator("textarea")).ToHaveValueAsync(new Regex("^Minimize"));
        var stored = await ExecuteAsync(page, create);

        Assert.InRange(portfolio.List("result.report.holdings").Count, 1, 3);
        Assert.Equal(2580, general.Number("result.objective"), 1e-6);
        Assert.Equal(("lp", 4), (stored.Text("format"), stored.Number("variables")));
        Assert.Equal(0, await page.Locator(".errors-wrapper").CountAsync());
    }

    private static async Task<JsonNode> ExecuteAsync(IPage page, ILocator operation)
    {
        var response = await page.RunAndWaitForResponseAsync(
            () => operation.Locator("button.execute").ClickAsync(), response => response.Request.Method == "POST");
        return JsonNode.Parse(await response.TextAsync())!;
    }
}
