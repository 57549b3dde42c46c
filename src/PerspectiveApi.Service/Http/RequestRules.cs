using System.Collections.Concurrent;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using Microsoft.AspNetCore.Http.Metadata;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Service.Http;

/// <summary>
/// Holds a request to what its handler declares, before binding. The framework would ignore an unknown query parameter, and refuse a bad
/// one without saying where or why. The attributes that are checked here also describe the parameters in OpenAPI.
/// </summary>
internal sealed class RequestRules(RequestDelegate next)
{
    private readonly ConcurrentDictionary<RouteEndpoint, Dictionary<string, ParameterInfo>> queryParameters = new();

    public Task InvokeAsync(HttpContext context)
    {
        if (context.GetEndpoint() is not RouteEndpoint endpoint || !context.Request.Path.StartsWithSegments("/v1"))
            return next(context);

        var declared = queryParameters.GetOrAdd(endpoint, QueryParametersOf);
        var errors = new List<InputError>();
        foreach (var (name, values) in context.Request.Query)
        {
            if (!declared.TryGetValue(name, out var parameter))
                errors.Add(new InputError(name,
                    $"Unknown query parameter. This route takes {(declared.Count == 0 ? "none" : string.Join(", ", declared.Keys))}."));
            else if (values.Count > 1 && !parameter.ParameterType.IsArray)
                errors.Add(new InputError(name, "This parameter may be given only once."));
            else
                errors.AddRange(
                    values.Select(value => Fault(parameter, value ?? "")).OfType<string>().Select(fault => new InputError(name, fault)));
        }

        return errors.Count > 0 ? throw new InvalidInputException(errors) : next(context);
    }

    private static Dictionary<string, ParameterInfo> QueryParametersOf(RouteEndpoint endpoint) =>
        endpoint.Metadata.GetOrderedMetadata<IParameterBindingMetadata>()
            .SelectMany(parameter => parameter.ParameterInfo.GetCustomAttributes().OfType<IFromQueryMetadata>()
                .Select(query => (Name: query.Name ?? parameter.Name, Info: parameter.ParameterInfo)))
            .ToDictionary(parameter => parameter.Name, parameter => parameter.Info);

    private static string? Fault(ParameterInfo parameter, string text)
    {
        var type = Nullable.GetUnderlyingType(parameter.ParameterType) ?? parameter.ParameterType;
        if (text.Contains('\0', StringComparison.Ordinal))
            return "A NUL character is not allowed.";
        if (type == typeof(bool))
            return bool.TryParse(text, out _) ? null : "Expected true or false.";
        if (parameter.GetCustomAttribute<AllowedValuesAttribute>() is { } allowed)
            return (type.IsArray ? text.Split(',') : [text]).All(allowed.IsValid) ? null : $"Expected one of {string.Join(", ", allowed.Values)}.";
        if (type != typeof(int) && type != typeof(double))
            return null;

        var range = parameter.GetCustomAttribute<RangeAttribute>();
        var least = Convert.ToDouble(range?.Minimum ?? 0, CultureInfo.InvariantCulture);
        var most = Convert.ToDouble(range?.Maximum ?? (type == typeof(int) ? int.MaxValue : double.MaxValue), CultureInfo.InvariantCulture);
        var style = type == typeof(int) ? NumberStyles.Integer : NumberStyles.Float;
        if (double.TryParse(text, style, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most)
            return null;
        var noun = type == typeof(int) ? "a whole number" : "a number";
        return range is null ? $"Expected {noun} that is not negative." : $"Expected {noun} from {least} to {most}.";
    }
}
