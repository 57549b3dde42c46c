using Microsoft.Extensions.Configuration;
using PerspectiveApi.Service.Settings;

namespace PerspectiveApi.Service.Tests;

public sealed class SettingsTests
{
    [Theory]
    [InlineData("Worker=2", "Did you mean 'Workers'?")]
    [InlineData("Workers=-1", "whole number from 0")]
    [InlineData("Workers__1=2", "takes one value")]
    [InlineData("DefaultTimeLimit=NaN", "number of seconds")]
    [InlineData("MaxTimeLimit=5;DefaultTimeLimit=6", "up to 5")]
    [InlineData("QuickSlot=yes", "true or false")]
    [InlineData("QuickSlot=true;Workers=1", "would keep the only slot")]
    [InlineData("ApiKeys=secret", "needs an owner's name")]
    [InlineData("ApiKeys__alice= , ", "is empty")]
    [InlineData("ApiKeys__alice=secret word", "a key with a space")]
    [InlineData("ApiKeys__alice=secret-0123456789;ApiKeys__bob=other-0123456789,secret-0123456789", "that 'alice' has too")]
    [InlineData("ApiKeys__alice=secret-0123456789;Admins=secret", "an owner who has no key")]
    [InlineData("ApiKeys__alice=secret-0123456789;OpenToAnyone=true", "Remove one or the other")]
    [InlineData("ApiKeys__alice=secret-0123456789,secret-01234567", "fewer than 16 characters")]
    [InlineData("ApiKeys__desk__alice=secret-0123456789", "Perspective__ApiKeys__desk__alice is not a setting")]
    [InlineData("Admins__alice=true", "takes a list")]
    [InlineData("CorsOrigins=*", "Name the origins")]
    [InlineData("CorsOrigins=https://desk.example/page", "lists origins such as")]
    public void A_setting_that_cannot_be_honoured_is_refused_without_quoting_a_key(string settings, string cause)
    {
        var message = Assert.Throws<StartupException>(() => Read(settings.Split(';').Select(setting => $"Perspective__{setting}"))).Message;

        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ConnectionStrings__Postgres=", "is empty")]
    [InlineData("ConnectionStrings__Postgres=  ", "is empty")]
    [InlineData("ConnectionStrings__Postgres__Host=secret", "is empty")]
    [InlineData("ConnectionStrings=secret", "needs a name")]
    [InlineData("ConnectionStrings__Postgress=secret", "ConnectionStrings__Postgress is not a setting")]
    [InlineData("ConnectionStrings__Default=secret", "The only connection string is ConnectionStrings__Postgres")]
    [InlineData("ConnectionString__Postgres=secret", "Did you mean ConnectionStrings__Postgres?")]
    [InlineData("CONNECTION_STRINGS_POSTGRES=secret", "Did you mean ConnectionStrings__Postgres?")]
    [InlineData("ConnectionStrings_Postgres=secret", "Did you mean ConnectionStrings__Postgres?")]
    [InlineData("Perspectve__Workers=2", "Did you mean Perspective__Workers?")]
    [InlineData("PerspectiveApi__Workers=2", "Did you mean Perspective__Workers?")]
    [InlineData("PERSPECTIVE_WORKERS=2", "Did you mean Perspective__Workers?")]
    [InlineData("Perspective_ApiKeys__alice=secret", "Did you mean Perspective__ApiKeys__alice?")]
    [InlineData("Perspective_ApiKeys_alice=secret", "Did you mean Perspective__ApiKeys__alice?")]
    public void A_slip_in_a_name_or_an_empty_store_is_refused_and_never_means_the_default(string variable, string cause)
    {
        var message = Assert.Throws<StartupException>(() => Read([variable])).Message;

        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_nests_its_settings_and_may_hold_lists()
    {
        static ServiceSettings FromFile(string json) =>
            new(new ConfigurationBuilder().AddJsonStream(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(json))).Build());

        var settings = FromFile("""{"Perspective": {"Workers": 3, "ApiKeys": {"alice": ["0123456789abcdef", "fedcba9876543210"]} } }""");

        Assert.Equal((3, "alice"), (settings.Workers, settings.Access.ApiKeys.OwnerOf("fedcba9876543210")));
        var flat = Assert.Throws<StartupException>(() => FromFile("""{"Perspective__Workers": 3}"""));
        Assert.Contains("Nest it there", flat.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_variables_of_clients_and_of_Kubernetes_are_no_slips() => Assert.Null(
        Read(["PERSPECTIVE_API_KEY=a", "PERSPECTIVE_POSTGRES=a", "PERSPECTIVE_PORT=a", "PERSPECTIVE_WORKERS_SERVICE_HOST=a", "perspective_options=a"])
            .Postgres);

    [Fact]
    public void The_manual_lists_every_setting_and_no_other()
    {
        var known = Assert.Throws<StartupException>(() => Read(["Perspective__Unheard=1"])).Message.Split("The settings are ")[1].TrimEnd('.');
        var listed = File.ReadLines(Repository.PathOf("docs/reference/operating.md"))
            .Where(line => line.StartsWith("| `Perspective__", StringComparison.Ordinal))
            .Select(line => line.Split('`')[1].Split("__")[1]);

        Assert.Equal(known.Split(", ").Order(), listed.Order());
    }

    /// <param name="variables">Each as NAME=VALUE.</param>
    internal static ServiceSettings Read(IEnumerable<string> variables) => new(new ConfigurationBuilder()
        .AddInMemoryCollection(variables.Select(variable => variable.Split('=', 2))
            .ToDictionary(pair => pair[0].Replace("__", ":"), string? (pair) => pair[1]))
        .Build());
}
