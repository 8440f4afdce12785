using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace DecisionOpt;

/// <summary>
/// Writes an object's public properties as the serialiser would, but with null for a value that the result does not
/// have, such as the objective of an infeasible model. Such a property throws <see cref="InvalidOperationException"/>.
/// </summary>
internal sealed class ResultConverter<T> : WriteOnlyConverter<T>
    where T : class
{
    private readonly PropertyInfo[] _properties =
    [
        .. typeof(T).GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.GetIndexParameters().Length == 0),
    ];

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
    {
        var partOptions = PartOptions.For(options);
        writer.WriteStartObject();
        foreach (var property in _properties)
        {
            object? part = ValueOrNull(property, value);
            if (!IsLeftOut(part, property.PropertyType, options.DefaultIgnoreCondition))
            {
                writer.WritePropertyName(options.PropertyNamingPolicy?.ConvertName(property.Name) ?? property.Name);
                var type = part is null ? typeof(object) : property.PropertyType;
                JsonSerializer.Serialize(writer, part, type, partOptions);
            }
        }

        writer.WriteEndObject();
    }

    /// <summary>As the key of a dictionary, a resource or a variable is its name.</summary>
    public override void WriteAsPropertyName(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WritePropertyName(value.ToString() ?? "");

    private static object? ValueOrNull(PropertyInfo property, T owner)
    {
        try
        {
            return property.GetValue(owner, BindingFlags.DoNotWrapExceptions, null, null, null);
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private static bool IsLeftOut(object? part, Type type, JsonIgnoreCondition condition) => condition switch
    {
        JsonIgnoreCondition.WhenWritingNull => part is null,
        JsonIgnoreCondition.WhenWritingDefault =>
            part is null || (type.IsValueType && part.Equals(Activator.CreateInstance(type))),
        _ => false,
    };
}
